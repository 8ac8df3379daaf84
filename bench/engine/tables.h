/* The benchmark's tables, each printed as Markdown for docs/performance.md. */
#pragma once

#include "workload.h"

#include <stdio.h>

/** A workload to compare on, and the ratio of CPU times to stay within. */
typedef struct Row {
    Workload workload;
    double target;
} Row;

typedef struct Rows {
    const Row *items;
    size_t count;
} Rows;

/* Beside the peers. The first ends the process if their outputs differ from ours. */
void print_cost_table(Rows rows);
void print_kernel_table(Rows rows);
void print_callback_table(Rows rows);

/* One cost against another, flat out and paced. */
void print_matrix_table(Rows rows);
void print_bass_table(Rows rows);
void print_silence_table(Rows rows);

/* The engine alone. */
void print_scale_table(Rows rows);
void print_capacity_table(Rows rows);

/* Single kernels. */
void print_bank_table(Rows rows);
void print_transform_table(Rows rows);

static inline const char *verdict(bool met)
{
    return met ? "met" : "MISSED";
}

/** Ends the line of column names, and rules it off. */
static inline void end_heading(size_t columns)
{
    printf("\n|");
    for (size_t i = 0; i < columns; i++) {
        printf("---|");
    }
    puts("");
}
