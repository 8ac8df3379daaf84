/* The engine beside zita-convolver and BruteFIR. docs/performance.md explains the tables. */
#include "require.h"
#include "tables.h"
#include "trial.h"

#include "base/numbers.h"

#include <string.h>
#include <unistd.h>

static const Row all_rows[] = {
    {{2, 4096, 64, 48000, OWN_INPUTS, 0}, 0.30},
    {{2, 65536, 128, 48000, OWN_INPUTS, 0}, 0.35},
    {{2, 65536, 1024, 48000, OWN_INPUTS, 0}, 0.55},
    {{8, 262144, 256, 48000, OWN_INPUTS, 0}, 0.50},
};

static const struct {
    const char *name;
    const char *title;
    void (*print)(Rows rows);
} tables[] = {
    {"cost", "CPU time over all threads, for each sample and channel", print_cost_table},
    {"kernels", "CPU time with each kernel", print_kernel_table},
    {"callbacks", "Callbacks paced in real time at 48 kHz", print_callback_table},
    {"scale", "Larger and odder workloads", print_scale_table},
    {"capacity", "The most channels of 262,144 taps at 192 kHz, in periods of 256",
     print_capacity_table},
    {"bank", "The parallel bank", print_bank_table},
    {"transform", "The transform", print_transform_table},
};

static int explain_usage(void)
{
    fprintf(stderr, "usage: engine [TABLE]... [ROW]\n\nROW is 1 to %zu. The tables are:\n",
            FW_COUNT(all_rows));
    for (size_t i = 0; i < FW_COUNT(tables); i++) {
        fprintf(stderr, "  %-10s %s\n", tables[i].name, tables[i].title);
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
    Rows rows = {all_rows, FW_COUNT(all_rows)};
    unsigned chosen = 0;
    for (int i = 1; i < count; i++) {
        size_t table = 0;
        while (table < FW_COUNT(tables) && strcmp(words[i], tables[table].name) != 0) {
            table++;
        }
        const size_t row = strtoul(words[i], NULL, 10);
        if (table < FW_COUNT(tables)) {
            chosen |= 1U << table;
        } else if (row >= 1 && row <= FW_COUNT(all_rows)) {
            rows = (Rows){&all_rows[row - 1], 1};
        } else {
            return explain_usage();
        }
    }

    setvbuf(stdout, NULL, _IOLBF, 0);
    print_machine();
    for (size_t i = 0; i < FW_COUNT(tables); i++) {
        if (!chosen || chosen >> i & 1) {
            printf("\n### %s\n\n", tables[i].title);
            tables[i].print(rows);
        }
    }
    return EXIT_SUCCESS;
}
