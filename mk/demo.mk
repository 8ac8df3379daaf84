# `make demo`, or `make demo ROOM=dir DEMO_OPTIONS='--target flat'`. `make demo-bass` takes the same.

.PHONY: demo demo-bass

demo: $(PROGRAM) | need-demo
	@$(PROGRAM) demo $(if $(ROOM),--room "$$ROOM") --output $(BUILD)/demo $(DEMO_OPTIONS)

demo-bass: $(PROGRAM) | need-demo
	@$(PROGRAM) demo --bass $(if $(ROOM),--room "$$ROOM") --output $(BUILD)/demo-bass $(DEMO_OPTIONS)
