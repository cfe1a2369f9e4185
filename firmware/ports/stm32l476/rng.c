#include "rng.h"

#include "system.h"

enum { RANGE_1 = 1, MSI_48_MHZ = 11, CLK48_FROM_MSI = 3, ATTEMPTS = 3 };

#define ERRORS (RNG_SR_SEIS | RNG_SR_CEIS)

static bool read_word(uint32_t *word) {
    if (!bl_spin_until(&RNG->SR, RNG_SR_DRDY, RNG_SR_DRDY)) {
        return false;
    }
    *word = RNG->DR;
    return (RNG->SR & ERRORS) == 0;
}

/* The first word serves only for comparison: two equal words in a row mean a stuck generator. */
static bool attempt(uint32_t *words, uint32_t count) {
    uint32_t previous = 0;
    RNG->SR = 0;
    RNG->CR = RNG_CR_RNGEN;
    bool sound = read_word(&previous);
    for (uint32_t i = 0; sound && i < count; i++) {
        sound = read_word(&words[i]) && words[i] != previous;
        previous = words[i];
    }
    RNG->CR = 0;
    return sound;
}

bool bl_rng_read(uint32_t *words, uint32_t count) {
    const uint32_t range = PWR->CR1 & PWR_CR1_VOS;
    bl_modify(&PWR->CR1, PWR_CR1_VOS, BL_BITS(PWR_CR1_VOS, RANGE_1));
    (void)bl_spin_until(&PWR->SR2, PWR_SR2_VOSF, 0);
    bl_modify(&RCC->CR, RCC_CR_MSIRANGE, BL_BITS(RCC_CR_MSIRANGE, MSI_48_MHZ) | RCC_CR_MSIRGSEL);
    RCC->CR |= RCC_CR_MSION;
    (void)bl_spin_until(&RCC->CR, RCC_CR_MSIRDY, RCC_CR_MSIRDY);
    bl_modify(&RCC->CCIPR, RCC_CCIPR_CLK48SEL, BL_BITS(RCC_CCIPR_CLK48SEL, CLK48_FROM_MSI));
    bl_clock_enable(&RCC->AHB2ENR, RCC_AHB2ENR_RNGEN);

    bool sound = false;
    for (uint32_t i = 0; !sound && i < ATTEMPTS; i++) {
        sound = attempt(words, count);
    }

    RCC->AHB2ENR &= ~RCC_AHB2ENR_RNGEN;
    RCC->CCIPR &= ~RCC_CCIPR_CLK48SEL;
    RCC->CR &= ~RCC_CR_MSION;
    (void)bl_spin_until(&RCC->CR, RCC_CR_MSIRDY, 0);
    bl_modify(&PWR->CR1, PWR_CR1_VOS, range);
    return sound;
}
