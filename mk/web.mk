# The web server's libraries, the embedded files, and the checks that need Node or a browser.

PROGRAM_MODULES += libmicrohttpd
PROGRAM_LIBS += -lwslay

PAGE := src/ctl/web/page
PAGE_FILES := $(sort $(wildcard $(PAGE)/*.html $(PAGE)/*.css $(PAGE)/*.js $(PAGE)/*.json $(PAGE)/*.svg))
ASSETS_OBJECT := $(call objects_of,src/ctl/web/assets.c)
asset_row = X($(basename $(notdir $(1))),$(subst .,,$(suffix $(1))))

$(ASSETS_OBJECT) tidy/src/ctl/web/assets.c: \
	FILE_CFLAGS = -D'EACH_ASSET(X)=$(foreach file,$(PAGE_FILES),$(call asset_row,$(file)))'
$(ASSETS_OBJECT): $(PAGE) $(PAGE_FILES)
$(call objects_of,src/report/html.c): src/report/style.css

TEST_TOOLS += need-test-web

NODE_MODULES := tests/web/node_modules/.package-lock.json
NODE_BIN := tests/web/node_modules/.bin
PRETTY_FILES := '$(PAGE)/*.{js,css}' 'tests/web/*.js' src/report/style.css
PRETTIER := $(NODE_BIN)/prettier --print-width 100 --log-level warn

.PHONY: lint-web format-web test-web pictures

# Some builds of Node bring their own npm, which Debian's package would clash with.
$(NODE_MODULES): tests/web/package-lock.json | need-node
	@command -v npm >/dev/null || scripts/need npm
	@cd tests/web && npm ci --silent --omit=optional --ignore-scripts --no-audit --no-fund

lint-web: $(NODE_MODULES)
	@$(PRETTIER) --check $(PRETTY_FILES)
	@$(NODE_BIN)/eslint --config tests/web/eslint.config.js $(PAGE) tests/web
	@$(NODE_BIN)/tsc --project tests/web

format-web: $(NODE_MODULES)
	@$(PRETTIER) --write $(PRETTY_FILES)

test-web: $(PROGRAM) $(NODE_MODULES) | need-test need-browser
	@FLATWAVE_BUILD=$(abspath $(BUILD)) node tests/web/run.js

pictures: $(PROGRAM) $(NODE_MODULES) | need-test need-browser need-pictures
	@mkdir -p docs/images
	@FLATWAVE_BUILD=$(abspath $(BUILD)) node tests/web/pictures.js docs/images
