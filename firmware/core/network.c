#include "network.h"

#include "kernels.h"

#define NEWEST (BL_NET_CONTEXT - BL_NET_EMBEDDING)
#define HIDDEN_PADDED (BL_NET_HIDDEN + 1)

_Static_assert(BL_NET_INPUTS % 8 == 0 && BL_NET_CONTEXT % 8 == 0, "bl_dot3 reads eight at a time");
_Static_assert(BL_NET_EMBEDDING % 3 == 0 && BL_NET_HIDDEN % 3 == 0, "bl_dot3 gives three rows");
_Static_assert(HIDDEN_PADDED % 2 == 0, "bl_dot reads pairs");

/* Inlined so that each layer's stride is a constant, which spares the M4 two pointers. */
BL_INLINE void rectified_layer(const bl_layer *layer, const int16_t *input, uint32_t inputs,
                               int16_t *output, uint32_t outputs) {
    for (uint32_t row = 0; row < outputs; row += 3U) {
        int32_t sums[3];
        bl_dot3(input, layer->weights + row * inputs, inputs, inputs, sums);
#pragma GCC unroll 3
        for (uint32_t i = 0; i < 3U; i++) {
            const int32_t value = bl_shift(sums[i] + layer->biases[row + i], layer->shift);
            output[row + i] = (int16_t)bl_clamp(value, 0, BL_NET_LIMIT);
        }
    }
}

void bl_network_advance(bl_network_memory *memory) {
    int16_t *const context = memory->context;
    const uint32_t oldest = memory->oldest;
    for (uint32_t i = 0; i < BL_NET_EMBEDDING; i++) {
        const int16_t leaving = context[BL_NET_EMBEDDING + i];
        memory->older_sum[i] += leaving - memory->older[oldest][i];
        memory->older[oldest][i] = leaving;
        context[i] = (int16_t)bl_shift(memory->older_sum[i], BL_NET_OLDER_BITS);
    }
    memory->oldest = (oldest + 1U) % BL_NET_OLDER;
#pragma GCC unroll 6
    for (uint32_t i = BL_NET_EMBEDDING; i < NEWEST; i += 2U) {
        bl_store_pair(context + i, bl_load_pair(context + i + BL_NET_EMBEDDING));
    }
}

void bl_network_embed(const bl_network *network, bl_network_memory *memory,
                      const int16_t features[BL_NET_INPUTS]) {
    rectified_layer(&network->embedding, features, BL_NET_INPUTS, memory->context + NEWEST,
                    BL_NET_EMBEDDING);
}

void bl_network_embed_still(bl_network_memory *memory) {
    for (uint32_t i = NEWEST; i < BL_NET_CONTEXT; i++) {
        memory->context[i] = 0;
    }
}

void bl_network_scores_q8(const bl_network *network, const bl_network_memory *memory,
                          int32_t *scores_q8, uint32_t outputs) {
    int16_t hidden[HIDDEN_PADDED];
    rectified_layer(&network->hidden, memory->context, BL_NET_CONTEXT, hidden, BL_NET_HIDDEN);
    hidden[BL_NET_HIDDEN] = 0;
    const bl_layer *const output = &network->output;
    for (uint32_t row = 0; row < outputs; row++) {
        const int32_t sum = bl_dot(hidden, output->weights + row * HIDDEN_PADDED, HIDDEN_PADDED);
        scores_q8[row] = bl_clamp(bl_shift(sum + output->biases[row], output->shift), -BL_NET_LIMIT,
                                  BL_NET_LIMIT);
    }
}
