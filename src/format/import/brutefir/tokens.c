#include "format/import/brutefir/tokens.h"

#include "base/setting.h"
#include "format/text/decode.h"
#include "format/text/text.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_BYTES = 1 << 20
};

static const char name_letters[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";

typedef struct Scanner {
    const char *next;
    char *kept; /**< Where the next token's text goes. */
    size_t line;
    FwFaults *faults;
} Scanner;

static void skip_blanks(Scanner *scanner)
{
    for (const char **next = &scanner->next;;) {
        if (**next == '#' || fw_starts_with(*next, "```")) {
            *next = strchrnul(*next, '\n');
        } else if (fw_starts_with(*next, "\u00A0")) {
            *next += strlen("\u00A0");
        } else if (fw_is_one_of(**next, " \t\n")) {
            scanner->line += *(*next)++ == '\n';
        } else {
            return;
        }
    }
}

static void scan_string(Scanner *scanner)
{
    const size_t line = scanner->line;
    const char *next = scanner->next + 1;
    for (; *next && *next != '"'; next++) {
        next += next[0] == '\\' && fw_is_one_of(next[1], "\"\\");
        scanner->line += *next == '\n';
        *scanner->kept++ = *next;
    }
    if (!*next) {
        fw_fault(scanner->faults, line, "the string that starts here has no end");
    }
    scanner->next = next + (*next == '"');
}

static FwToken scan(Scanner *scanner)
{
    const char *start = scanner->next;
    FwToken token = {FW_TOKEN_STRING, scanner->kept, .line = scanner->line};
    size_t length = strspn(start, name_letters);
    if (*start == '"') {
        scan_string(scanner);
    } else if (fw_is_one_of(*start, "{},/;")) {
        token.kind = FW_TOKEN_MARK;
        length = 1;
    } else if (length > 0 && start[length] == ':') {
        token.kind = FW_TOKEN_FIELD;
    } else if (length > 0 && !fw_is_digit(*start)) {
        token.kind = FW_TOKEN_WORD;
    } else {
        token.kind = FW_TOKEN_NUMBER;
        length = strcspn(start, " \t\n#{},/;");
    }
    if (token.kind != FW_TOKEN_STRING) {
        scanner->kept = mempcpy(scanner->kept, start, length);
        scanner->next += length + (token.kind == FW_TOKEN_FIELD);
    }
    *scanner->kept++ = '\0';
    if (token.kind == FW_TOKEN_NUMBER && !fw_number_parse(token.text, &token.number)) {
        fw_fault(scanner->faults, token.line, "\"%.40s\" is not a number", token.text);
    }
    return token;
}

static bool is_mark(const FwToken *token, const char *marks)
{
    return token->kind == FW_TOKEN_MARK && fw_is_one_of(*token->text, marks);
}

static void check_structure(const FwToken *tokens, size_t count, FwFaults *faults)
{
    size_t depth = 0;
    for (const FwToken *token = tokens; token < tokens + count && !faults->any; token++) {
        const bool is_switch =
            strcmp(token->text, "true") == 0 || strcmp(token->text, "false") == 0;
        const bool starts_anew = token->kind == FW_TOKEN_FIELD || is_mark(token, "}") ||
                                 (token->kind == FW_TOKEN_WORD && !is_switch);
        if (token > tokens && starts_anew && !is_mark(token - 1, ";{")) {
            fw_fault(faults, token[-1].line, "a semicolon is missing before \"%.40s\"",
                     token->text);
        }
        if (is_mark(token, "}") && depth-- == 0) {
            fw_fault(faults, token->line, "this brace closes nothing");
        }
        depth += is_mark(token, "{");
    }
    if (count > 0 && (depth > 0 || !is_mark(&tokens[count - 1], ";"))) {
        fw_fault(faults, tokens[count - 1].line, "the file ends within a statement");
    }
}

FwTokens fw_tokens_parse(FwScratch *scratch, const FwBytes *bytes, FwFaults *faults)
{
    FwError cause = {FW_ERR_UNSUPPORTED, "larger than the limit of 1 MiB"};
    char *text = bytes->size <= MOST_BYTES ? fw_text_decode(bytes, &cause) : NULL;
    if (!text) {
        fw_fault_from(faults, 1, &cause);
        return (FwTokens){.faults = faults};
    }
    FwToken *tokens = FW_TAKE(scratch, FwToken, strlen(text) + 1);
    Scanner scanner = {text, FW_TAKE(scratch, char, 2 * strlen(text) + 1), 1, faults};
    size_t count = 0;
    for (skip_blanks(&scanner); *scanner.next && !faults->any; skip_blanks(&scanner)) {
        tokens[count++] = scan(&scanner);
    }
    free(text);
    check_structure(tokens, count, faults);
    return (FwTokens){tokens, tokens + count, 1, faults};
}

const FwToken *fw_tokens_take(FwTokens *tokens, FwTokenKind kind, const char *text)
{
    if (!fw_tokens_remain(tokens) || tokens->next->kind != kind ||
        (text && strcmp(tokens->next->text, text) != 0)) {
        return NULL;
    }
    tokens->line = tokens->next->line;
    return tokens->next++;
}

bool fw_tokens_take_mark(FwTokens *tokens, const char *mark)
{
    return fw_tokens_take(tokens, FW_TOKEN_MARK, mark) != NULL;
}

/** Takes up to and with the first `mark` that is outside braces. */
static FwTokens take_up_to(FwTokens *tokens, const char *mark)
{
    FwTokens taken = *tokens;
    for (size_t depth = 0; fw_tokens_remain(tokens); tokens->next++) {
        if (depth == 0 && is_mark(tokens->next, mark)) {
            break;
        }
        depth += is_mark(tokens->next, "{");
        depth -= is_mark(tokens->next, "}");
    }
    taken.end = tokens->next;
    taken.line = fw_tokens_remain(&taken) ? taken.next->line : taken.line;
    fw_tokens_take_mark(tokens, mark);
    return taken;
}

FwTokens fw_tokens_statement(FwTokens *tokens)
{
    return take_up_to(tokens, ";");
}

FwTokens fw_tokens_field(FwTokens block, const char *name)
{
    const FwTokens absent = {.line = block.line, .faults = block.faults};
    while (fw_tokens_remain(&block)) {
        FwTokens statement = fw_tokens_statement(&block);
        if (fw_tokens_take(&statement, FW_TOKEN_FIELD, name)) {
            return statement;
        }
    }
    return absent;
}

static void expected(const FwTokens *tokens, const char *what)
{
    if (fw_tokens_remain(tokens)) {
        fw_fault(tokens->faults, tokens->next->line, "expected %s at \"%.40s\"", what,
                 tokens->next->text);
    } else {
        fw_fault(tokens->faults, tokens->line, "%s is missing", what);
    }
}

FwTokens fw_tokens_block(FwTokens *tokens)
{
    if (!fw_tokens_take_mark(tokens, "{")) {
        expected(tokens, "a brace");
    }
    return take_up_to(tokens, "}");
}

double fw_tokens_number(FwTokens *tokens)
{
    const FwToken *token = fw_tokens_take(tokens, FW_TOKEN_NUMBER, NULL);
    if (!token) {
        expected(tokens, "a number");
    }
    return token ? token->number : 0;
}

int fw_tokens_whole(FwTokens *tokens, int least, int most)
{
    const double number = fw_tokens_number(tokens);
    if (number != round(number) || number < least || number > most) {
        fw_fault(tokens->faults, tokens->line, "%g is not a whole number from %d to %d", number,
                 least, most);
        return least;
    }
    return (int)number;
}

const char *fw_tokens_string(FwTokens *tokens)
{
    const FwToken *token = fw_tokens_take(tokens, FW_TOKEN_STRING, NULL);
    if (!token) {
        expected(tokens, "a string in quotes");
    }
    return token ? token->text : "";
}

bool fw_tokens_switch(FwTokens *tokens)
{
    const bool is_on = fw_tokens_take(tokens, FW_TOKEN_WORD, "true");
    if (!is_on && !fw_tokens_take(tokens, FW_TOKEN_WORD, "false")) {
        expected(tokens, "true or false");
    }
    return is_on;
}

void fw_tokens_end(const FwTokens *tokens)
{
    if (fw_tokens_remain(tokens)) {
        expected(tokens, "a semicolon");
    }
}

const FwToken *fw_tokens_name(FwTokens *tokens)
{
    static const FwToken none = {FW_TOKEN_STRING, "", 0, 0};
    const FwToken *name = fw_tokens_take(tokens, FW_TOKEN_STRING, NULL);
    name = name ? name : fw_tokens_take(tokens, FW_TOKEN_NUMBER, NULL);
    if (!name) {
        expected(tokens, "a name in quotes or an index");
    }
    return name ? name : &none;
}

const FwToken *fw_tokens_declare(FwTokens *tokens, const FwToken *const *declared, size_t count)
{
    const FwToken *name = fw_tokens_name(tokens);
    if (name->kind == FW_TOKEN_NUMBER && name->number != (double)count) {
        fw_fault(tokens->faults, name->line, "the index here must be %zu", count);
    }
    for (size_t i = 0; i < count; i++) {
        if (strcmp(name->text, declared[i]->text) == 0) {
            fw_fault(tokens->faults, name->line, "the name \"%.60s\" is taken", name->text);
        }
    }
    return name;
}

int fw_tokens_whole_field(FwTokens block, const char *name, int least, int most, int fallback)
{
    FwTokens field = fw_tokens_field(block, name);
    const int value = field.next ? fw_tokens_whole(&field, least, most) : fallback;
    fw_tokens_end(&field);
    return value;
}

void fw_tokens_check_fields(FwTokens block, const char *names)
{
    for (FwTokens rest = block; fw_tokens_remain(&rest);) {
        FwTokens statement = fw_tokens_statement(&rest);
        const FwToken *field = fw_tokens_take(&statement, FW_TOKEN_FIELD, NULL);
        const char *known = names;
        while (field && *known &&
               !(fw_starts_with(known, field->text) && known[strlen(field->text)] == ' ')) {
            known = strchr(known, ' ') + 1;
        }
        if (!field) {
            expected(&statement, "a field");
        } else if (!*known || fw_tokens_field(rest, field->text).next) {
            fw_fault(block.faults, field->line, "\"%.40s\" is not known here, or is given twice",
                     field->text);
        }
    }
}

size_t fw_tokens_look_up(FwFaults *faults, const FwToken *name, const FwToken *const *declared,
                         size_t count, const char *what)
{
    for (size_t i = 0; i < count; i++) {
        if (name->kind == FW_TOKEN_NUMBER ? name->number == (double)i
                                          : strcmp(name->text, declared[i]->text) == 0) {
            return i;
        }
    }
    fw_fault(faults, name->line, "there is no %s \"%.60s\"", what, name->text);
    return 0;
}
