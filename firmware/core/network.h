/* A small network over time, in fixed point.
 *
 * One layer turns each second's features into an embedding. A second reads the newest five
 * embeddings and the mean of the sixteen before them, and a third gives the scores. The activity
 * stage runs it on windows in place of seconds.
 * `beltline codegen` writes the constants, and proves the bound stated here before it does.
 */
#ifndef BL_NETWORK_H
#define BL_NETWORK_H

#include <stdint.h>

#define BL_NET_INPUTS 24
#define BL_NET_EMBEDDING 12
#define BL_NET_RECENT 5
#define BL_NET_OLDER_BITS 4
#define BL_NET_OLDER (1 << BL_NET_OLDER_BITS)
#define BL_NET_CONTEXT ((1 + BL_NET_RECENT) * BL_NET_EMBEDDING)
#define BL_NET_HIDDEN 15
#define BL_NET_LIMIT 8191 /* no input, activation or score is larger in magnitude */

/* output[i] = (biases[i] + weights[i] . input) / 2^shift, rounded down. For inputs within
 * BL_NET_LIMIT the magnitudes of a row's terms add up to less than 2^31. */
typedef struct {
    const int16_t *weights; /* a row for each output, padded with a zero to an even length */
    const int32_t *biases;
    uint32_t shift; /* at most 30 */
} bl_layer;

typedef struct {
    bl_layer embedding;
    bl_layer hidden;
    bl_layer output;
} bl_network;

/* What the network remembers. All zeros is a long stillness. */
typedef struct {
    int32_t older_sum[BL_NET_EMBEDDING];
    int16_t context[BL_NET_CONTEXT]; /* the older mean, then the recent ones, oldest first */
    int16_t older[BL_NET_OLDER][BL_NET_EMBEDDING];
    uint32_t oldest;
} bl_network_memory;

/* Takes in one second. Its embedding repeats the one before until either call below sets it. */
void bl_network_advance(bl_network_memory *memory);

/* Sets the newest embedding from features that lie within BL_NET_LIMIT. */
void bl_network_embed(const bl_network *network, bl_network_memory *memory,
                      const int16_t features[BL_NET_INPUTS]);

/* Sets the newest embedding to that of a still second: zeros. */
void bl_network_embed_still(bl_network_memory *memory);

/* The log-odds, times 256, of each of the network's `outputs`. */
void bl_network_scores_q8(const bl_network *network, const bl_network_memory *memory,
                          int32_t *scores_q8, uint32_t outputs);

#endif
