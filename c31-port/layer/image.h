/* What a signal path puts in the board's memory, and what it costs. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

#include "c31-port/board.h"

enum {
    FW_C31_WORDS = LOW_RAM_WORDS + HIGH_RAM_WORDS,
    FW_C31_SPARE_PERCENT = 10,
    FW_C31_LINE_SIZE = 128,
};

/** In the order of their claims to the high block of RAM. */
typedef enum FwC31Use {
    FW_C31_RING,   /**< Silence, aligned for circular addressing. */
    FW_C31_STATE,  /**< Silence, which an inner loop works on. */
    FW_C31_LINE,   /**< Silence, of which a sample touches one word. */
    FW_C31_VALUES, /**< Floats. */
} FwC31Use;

typedef struct FwC31Table {
    struct FwC31Table *next;
    char label[FW_C31_LINE_SIZE];
    FwC31Use use;
    size_t words;
    size_t columns; /**< Words to a line of the listing. */
    double *values;
    const char *first; /**< If not NULL, the first word is this whole number or address instead. */
    bool high;         /**< In the high block of RAM. */
    size_t gap_words;  /**< Unused, between the ring before and this one. */
} FwC31Table;

/** A line of assembly that runs one kernel. */
typedef struct FwC31Call {
    struct FwC31Call *next;
    char text[FW_C31_LINE_SIZE];
} FwC31Call;

/** Words of code, and the most cycles that a sample takes. */
typedef struct FwC31Cost {
    size_t words;
    size_t cycles;
} FwC31Cost;

/** Its parts last as long as the scratch. */
typedef struct FwC31Image {
    FwScratch *scratch;
    int divider_b;
    FwC31Cost code;
    FwC31Call *calls;
    FwC31Table *tables; /**< By use, and the longest first within each. */
    size_t level_bins;  /**< 0 without that kernel. */
    size_t level_rows;
} FwC31Image;

static inline size_t fw_c31_cycles_per_sample(int divider_b)
{
    return (size_t)(CYCLES_PER_DIVIDER_B * divider_b);
}

/** To the nearest hertz, as a profile has it. */
double fw_c31_rate_hz(int divider_b);

/** The cycles of a sample, less those that are kept spare. */
size_t fw_c31_cycle_budget(int divider_b);

/** With the start-up code and the interrupt, and no stage. */
FwC31Image fw_c31_image_new(FwScratch *scratch, int divider_b);

void fw_c31_add_call(FwC31Image *image, FwC31Cost cost, const char *format, ...) FW_PRINTF(3);

/** A table of zeros, labelled `stem`_`part`. */
FwC31Table *fw_c31_add_table(FwC31Image *image, const char *stem, const char *part, FwC31Use use,
                             size_t rows, size_t columns);

/** Deals the tables to the two blocks of RAM. False if words or cycles run out. */
bool fw_c31_image_place(FwC31Image *image);

size_t fw_c31_image_words(const FwC31Image *image);
