/* The engine beside zita-convolver and BruteFIR. docs/performance.md explains the tables. */
#include "require.h"
#include "tables.h"
#include "trial.h"

#include "base/numbers.h"

#include <string.h>
#include <unistd.h>

static const Row channel_rows[] = {
    {{2, 4096, 64, 48000, OWN_INPUTS, 0}, 0.30},
    {{2, 65536, 128, 48000, OWN_INPUTS, 0}, 0.35},
    {{2, 65536, 1024, 48000, OWN_INPUTS, 0}, 0.55},
    {{8, 262144, 256, 48000, OWN_INPUTS, 0}, 0.50},
};

static const Row matrix_rows[] = {
    {{2, 65536, 128, 48000, FULL_MATRIX, 2}, 0.25},
    {{16, 16384, 256, 48000, FULL_MATRIX, 12}, 0.25},
};

static const Row bass_rows[] = {
    {{6, 16384, 128, 48000, BASS_MATRIX, 2}, 2},
};

#define ROWS(array)            \
    {                          \
        array, FW_COUNT(array) \
    }

static const struct {
    const char *name;
    const char *title;
    void (*print)(Rows rows);
    Rows rows;
} tables[] = {
    {"cost", "CPU time over all threads, for each sample and channel", print_cost_table,
     ROWS(channel_rows)},
    {"callbacks", "Callbacks paced in real time at 48 kHz", print_callback_table,
     ROWS(channel_rows)},
    {"matrix", "A filter from each input to each output: CPU time for each frame",
     print_matrix_table, ROWS(matrix_rows)},
    {"bass", "Two full-range filters and ten bass paths: CPU time for each frame", print_bass_table,
     ROWS(bass_rows)},
    {"silence", "Digital silence: CPU time for each frame", print_silence_table,
     ROWS(channel_rows)},
    {"kernels", "CPU time with each kernel", print_kernel_table, ROWS(channel_rows)},
    {"scale", "Larger and odder workloads", print_scale_table, {0}},
    {"capacity",
     "The most channels of 262,144 taps at 192 kHz, in periods of 256",
     print_capacity_table,
     {0}},
    {"bank", "The parallel bank", print_bank_table, {0}},
    {"transform", "The transform", print_transform_table, {0}},
};

static int explain_usage(void)
{
    fputs("usage: engine [TABLE]... [ROW]\n\n  table      rows\n", stderr);
    for (size_t i = 0; i < FW_COUNT(tables); i++) {
        fprintf(stderr, "  %-10s %-4.0zu %s\n", tables[i].name, tables[i].rows.count,
                tables[i].title);
    }
    return 2;
}

static void print_machine(void)
{
    char line[256];
    char model[256] = "Unknown processor";
    FILE *file = fopen("/proc/cpuinfo", "re");
    while (file && fgets(line, sizeof line, file)) {
        if (sscanf(line, "model name : %255[^\n]", model) == 1 ||
            sscanf(line, "Model : %255[^\n]", model) == 1) {
            break;
        }
    }
    if (file) {
        fclose(file);
    }
    FwError error;
    const FwKernels *kernels = fw_kernels_choose(&error);
    require(kernels, &error);
    printf("%s, %ld cores, `%s` kernels, %s realtime priority.\n", model,
           sysconf(_SC_NPROCESSORS_ONLN), kernels->name, trial_priority() ? "with" : "WITHOUT");
}

int main(int count, char **words)
{
    size_t row = 0;
    unsigned chosen = 0;
    for (int i = 1; i < count; i++) {
        size_t table = 0;
        while (table < FW_COUNT(tables) && strcmp(words[i], tables[table].name) != 0) {
            table++;
        }
        if (table < FW_COUNT(tables)) {
            chosen |= 1U << table;
            continue;
        }
        row = strtoul(words[i], NULL, 10);
        if (row == 0) {
            return explain_usage();
        }
    }
    for (size_t i = 0; i < FW_COUNT(tables); i++) {
        if (chosen >> i & 1 && row > tables[i].rows.count) {
            return explain_usage();
        }
    }

    setvbuf(stdout, NULL, _IOLBF, 0);
    print_machine();
    for (size_t i = 0; i < FW_COUNT(tables); i++) {
        const Rows rows = tables[i].rows;
        if ((!chosen || chosen >> i & 1) && row <= rows.count) {
            printf("\n### %s\n\n", tables[i].title);
            tables[i].print(row ? (Rows){&rows.items[row - 1], 1} : rows);
        }
    }
    return EXIT_SUCCESS;
}
