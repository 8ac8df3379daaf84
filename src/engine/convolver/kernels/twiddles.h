/* The twiddle factors of the convolver's transform. One table serves every size. */
#pragma once

enum {
    FW_MAX_BLOCK_FRAMES = 65536
};

/**
 * A binary tree, with node 1 at the top and nodes 2k and 2k + 1 under node k. Each node stands for
 * a modulus x^n - c, and holds the root w of c that splits it into x^(n/2) - w and x^(n/2) + w.
 */
typedef struct FwTwiddles {
    _Alignas(64) float real[FW_MAX_BLOCK_FRAMES];
    _Alignas(64) float imaginary[FW_MAX_BLOCK_FRAMES];
} FwTwiddles;

extern __attribute__((visibility("hidden"))) FwTwiddles fw_twiddles;

/** Fills the table, the first time that any thread calls it. */
void fw_twiddles_prepare(void);
