/* BruteFIR's syntax: statements that end in semicolons, and hold values and blocks in braces. */
#pragma once

#include "base/file.h"
#include "base/memory.h"
#include "format/text/faults.h"

typedef enum FwTokenKind {
    FW_TOKEN_MARK,  /**< One of { } , / ; */
    FW_TOKEN_FIELD, /**< A name with a colon after it. */
    FW_TOKEN_WORD,
    FW_TOKEN_STRING,
    FW_TOKEN_NUMBER,
} FwTokenKind;

typedef struct FwToken {
    FwTokenKind kind;
    const char *text;
    double number;
    size_t line;
} FwToken;

/** A run of tokens, taken from the front. After a fault, every run is at its end. */
typedef struct FwTokens {
    const FwToken *next;
    const FwToken *end;
    size_t line; /**< Of the token that was taken last. */
    FwFaults *faults;
} FwTokens;

/** The whole file. Its braces are balanced, and no semicolon is missing. */
FwTokens fw_tokens_parse(FwScratch *scratch, const FwBytes *bytes, FwFaults *faults);

static inline bool fw_tokens_remain(const FwTokens *tokens)
{
    return tokens->next && tokens->next != tokens->end && !tokens->faults->any;
}

/** Takes the next token if it is of this kind and, unless `text` is NULL, has that text. */
const FwToken *fw_tokens_take(FwTokens *tokens, FwTokenKind kind, const char *text);
bool fw_tokens_take_mark(FwTokens *tokens, const char *mark);

/** Takes a statement, and gives it without its semicolon. */
FwTokens fw_tokens_statement(FwTokens *tokens);

/** The value of a block's field. Its `next` is NULL if the block has no such field. */
FwTokens fw_tokens_field(FwTokens block, const char *name);

/* Each of these is a fault if something else comes next. */

/** What is between a pair of braces. */
FwTokens fw_tokens_block(FwTokens *tokens);
double fw_tokens_number(FwTokens *tokens);
int fw_tokens_whole(FwTokens *tokens, int least, int most);
const char *fw_tokens_string(FwTokens *tokens);
bool fw_tokens_switch(FwTokens *tokens);
void fw_tokens_end(const FwTokens *tokens);

/** A string, or a number that is an index. */
const FwToken *fw_tokens_name(FwTokens *tokens);

/** The name of the one that follows the `count` in `declared`. It is new, or else is `count`. */
const FwToken *fw_tokens_declare(FwTokens *tokens, const FwToken *const *declared, size_t count);

/** A field that is one whole number, or `fallback`. */
int fw_tokens_whole_field(FwTokens block, const char *name, int least, int most, int fallback);

/** Each statement must be one of the fields in `names`, which has a blank after each, and once. */
void fw_tokens_check_fields(FwTokens block, const char *names);

/** The index of the one that `name` stands for, among the `count` that were declared. */
size_t fw_tokens_look_up(FwFaults *faults, const FwToken *name, const FwToken *const *declared,
                         size_t count, const char *what);
