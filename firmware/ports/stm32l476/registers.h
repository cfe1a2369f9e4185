/* The STM32L476's registers, as far as this firmware uses them.
 *
 * A macro PERIPHERAL_REGISTER_FIELD is that field's mask. A test holds every address, offset, mask
 * and interrupt number in this file against ST's SVD, so keep this naming.
 */
#ifndef BL_REGISTERS_H
#define BL_REGISTERS_H

#include <stdint.h>

typedef volatile uint32_t bl_register;

/* `value` moved to the place of the field `mask`. */
#define BL_BITS(mask, value) ((uint32_t)(value) * ((mask) & (0U - (mask))))

static inline void bl_modify(bl_register *target, uint32_t mask, uint32_t bits) {
    *target = (*target & ~mask) | bits;
}

#define IRQ_RTC_WKUP 3U
#define IRQ_EXTI0 6U
#define IRQ_EXTI2 8U
#define IRQ_EXTI3 9U
#define IRQ_DMA1_Channel1 11U
#define IRQ_DMA1_Channel3 13U
#define IRQ_DMA1_Channel4 14U
#define IRQ_DMA1_Channel7 17U
#define IRQ_EXTI9_5 23U
#define IRQ_USART2 38U
#define IRQ_UART5 53U

typedef struct {
    bl_register CR, unused_a, CFGR, unused_b[15], AHB1ENR, AHB2ENR, unused_c[2], APB1ENR1;
    bl_register unused_d, APB2ENR, unused_e[9], CCIPR, unused_f, BDCR, CSR;
} rcc_registers;
#define RCC ((rcc_registers *)0x40021000U)
#define RCC_CR_MSION (1U << 0)
#define RCC_CR_MSIRDY (1U << 1)
#define RCC_CR_MSIRGSEL (1U << 3)
#define RCC_CR_MSIRANGE (15U << 4)
#define RCC_CR_HSION (1U << 8)
#define RCC_CR_HSIRDY (1U << 10)
#define RCC_CFGR_SW (3U << 0)
#define RCC_CFGR_SWS (3U << 2)
#define RCC_CFGR_STOPWUCK (1U << 15)
#define RCC_AHB1ENR_DMA1EN (1U << 0)
#define RCC_AHB2ENR_GPIOAEN (1U << 0)
#define RCC_AHB2ENR_RNGEN (1U << 18)
#define RCC_APB1ENR1_TIM6EN (1U << 4)
#define RCC_APB1ENR1_SPI2EN (1U << 14)
#define RCC_APB1ENR1_SPI3EN (1U << 15)
#define RCC_APB1ENR1_USART2EN (1U << 17)
#define RCC_APB1ENR1_UART5EN (1U << 20)
#define RCC_APB1ENR1_I2C1EN (1U << 21)
#define RCC_APB1ENR1_I2C3EN (1U << 23)
#define RCC_APB1ENR1_PWREN (1U << 28)
#define RCC_APB2ENR_SYSCFGEN (1U << 0)
#define RCC_APB2ENR_SPI1EN (1U << 12)
#define RCC_CCIPR_CLK48SEL (3U << 26)
#define RCC_BDCR_LSEON (1U << 0)
#define RCC_BDCR_LSERDY (1U << 1)
#define RCC_BDCR_LSEDRV (3U << 3)
#define RCC_BDCR_RTCSEL (3U << 8)
#define RCC_BDCR_RTCEN (1U << 15)
#define RCC_BDCR_BDRST (1U << 16)
#define RCC_CSR_LSION (1U << 0)
#define RCC_CSR_LSIRDY (1U << 1)
#define RCC_CSR_RMVF (1U << 23)
#define RCC_CSR_PINRSTF (1U << 26)
#define RCC_CSR_BORRSTF (1U << 27)
#define RCC_CSR_SFTRSTF (1U << 28)
#define RCC_CSR_IWDGRSTF (1U << 29)

typedef struct {
    bl_register CR1, CR2, unused[3], SR2;
} pwr_registers;
#define PWR ((pwr_registers *)0x40007000U)
#define PWR_CR1_LPMS (7U << 0)
#define PWR_CR1_DBP (1U << 8)
#define PWR_CR1_VOS (3U << 9)
#define PWR_CR2_IOSV (1U << 9)
#define PWR_SR2_VOSF (1U << 10)

typedef struct {
    bl_register CR, SR, DR;
} rng_registers;
#define RNG ((rng_registers *)0x50060800U)
#define RNG_CR_RNGEN (1U << 2)
#define RNG_SR_DRDY (1U << 0)
#define RNG_SR_CEIS (1U << 5)
#define RNG_SR_SEIS (1U << 6)

typedef struct {
    bl_register ACR, unused_a, KEYR, unused_b, SR, CR, ECCR;
} flash_registers;
#define FLASH ((flash_registers *)0x40022000U)
#define FLASH_ACR_LATENCY (7U << 0)
#define FLASH_ACR_ICEN (1U << 9)
#define FLASH_SR_OPERR (1U << 1)
#define FLASH_SR_PROGERR (1U << 3)
#define FLASH_SR_WRPERR (1U << 4)
#define FLASH_SR_PGAERR (1U << 5)
#define FLASH_SR_SIZERR (1U << 6)
#define FLASH_SR_PGSERR (1U << 7)
#define FLASH_SR_MISERR (1U << 8)
#define FLASH_SR_FASTERR (1U << 9)
#define FLASH_SR_RDERR (1U << 14)
#define FLASH_SR_OPTVERR (1U << 15)
#define FLASH_SR_BSY (1U << 16)
#define FLASH_CR_PG (1U << 0)
#define FLASH_CR_PER (1U << 1)
#define FLASH_CR_PNB (255U << 3)
#define FLASH_CR_BKER (1U << 11)
#define FLASH_CR_START (1U << 16)
#define FLASH_CR_LOCK (1U << 31)
#define FLASH_ECCR_ECCC (1U << 30)
#define FLASH_ECCR_ECCD (1U << 31)

typedef struct {
    bl_register TR, DR, CR, ISR, PRER, WUTR, unused_a[3], WPR, SSR, unused_b[9];
    bl_register BKP0R, BKP1R, BKP2R;
} rtc_registers;
#define RTC ((rtc_registers *)0x40002800U)
#define RTC_CR_BYPSHAD (1U << 5)
#define RTC_CR_WUTE (1U << 10)
#define RTC_CR_WUTIE (1U << 14)
#define RTC_ISR_WUTWF (1U << 2)
#define RTC_ISR_INITF (1U << 6)
#define RTC_ISR_INIT (1U << 7)
#define RTC_ISR_WUTF (1U << 10)
#define RTC_PRER_PREDIV_S (0x7FFFU << 0)
#define RTC_PRER_PREDIV_A (0x7FU << 16)

typedef struct {
    bl_register KR, PR, RLR, SR;
} iwdg_registers;
#define IWDG ((iwdg_registers *)0x40003000U)
#define IWDG_RLR_RL (0xFFFU << 0)
#define IWDG_SR_PVU (1U << 0)
#define IWDG_SR_RVU (1U << 1)

typedef struct {
    bl_register MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, unused, AFRL, AFRH;
} gpio_registers;
#define GPIOA ((gpio_registers *)0x48000000U)
#define GPIOB ((gpio_registers *)0x48000400U)

typedef struct {
    bl_register unused[2], EXTICR1, EXTICR2;
} syscfg_registers;
#define SYSCFG ((syscfg_registers *)0x40010000U)

typedef struct {
    bl_register IMR1, unused_a, RTSR1, FTSR1, unused_b, PR1;
} exti_registers;
#define EXTI ((exti_registers *)0x40010400U)

typedef struct {
    bl_register CR1, CR2, SR, DR;
} spi_registers;
#define SPI1 ((spi_registers *)0x40013000U)
#define SPI2 ((spi_registers *)0x40003800U)
#define SPI3 ((spi_registers *)0x40003C00U)
#define SPI_CR1_CPHA (1U << 0)
#define SPI_CR1_CPOL (1U << 1)
#define SPI_CR1_MSTR (1U << 2)
#define SPI_CR1_BR (7U << 3)
#define SPI_CR1_SPE (1U << 6)
#define SPI_CR1_SSI (1U << 8)
#define SPI_CR1_SSM (1U << 9)
#define SPI_CR1_BIDIMODE (1U << 15)
#define SPI_CR2_RXDMAEN (1U << 0)
#define SPI_CR2_DS (15U << 8)
#define SPI_CR2_FRXTH (1U << 12)
#define SPI_SR_RXNE (1U << 0)
#define SPI_SR_OVR (1U << 6)
#define SPI_SR_BSY (1U << 7)

typedef struct {
    bl_register ISR, IFCR, CCR1, CNDTR1, CPAR1, CMAR1, unused[36], CSELR;
} dma_registers;
#define DMA1 ((dma_registers *)0x40020000U)
#define DMA_CCR1_EN (1U << 0)
#define DMA_CCR1_TCIE (1U << 1)
#define DMA_CCR1_DIR (1U << 4)
#define DMA_CCR1_MINC (1U << 7)
#define DMA_CCR1_PSIZE (3U << 8)
#define DMA_CCR1_MSIZE (3U << 10)
#define DMA_CSELR_C1S (15U << 0)

typedef struct {
    bl_register CR1, unused_a[2], DIER, unused_b[7], ARR;
} tim_registers;
#define TIM6 ((tim_registers *)0x40001000U)
#define TIM_CR1_CEN (1U << 0)
#define TIM_CR1_OPM (1U << 3)
#define TIM_DIER_UDE (1U << 8)

typedef struct {
    bl_register CR1, CR2, unused_a[2], TIMINGR, unused_b, ISR, ICR, unused_c, RXDR, TXDR;
} i2c_registers;
#define I2C1 ((i2c_registers *)0x40005400U)
#define I2C3 ((i2c_registers *)0x40005C00U)
#define I2C_CR1_PE (1U << 0)
#define I2C_CR1_RXDMAEN (1U << 15)
#define I2C_CR2_SADD (0x3FFU << 0)
#define I2C_CR2_RD_WRN (1U << 10)
#define I2C_CR2_START (1U << 13)
#define I2C_CR2_NBYTES (255U << 16)
#define I2C_CR2_AUTOEND (1U << 25)
#define I2C_ISR_TXIS (1U << 1)
#define I2C_ISR_NACKF (1U << 4)
#define I2C_ISR_STOPF (1U << 5)
#define I2C_ISR_TC (1U << 6)
#define I2C_ISR_ARLO (1U << 9)

typedef struct {
    bl_register CR1, CR2, CR3, BRR, unused[3], ISR, ICR, RDR, TDR;
} usart_registers;
#define USART2 ((usart_registers *)0x40004400U)
#define UART5 ((usart_registers *)0x40005000U)
#define USART_CR1_UE (1U << 0)
#define USART_CR1_RE (1U << 2)
#define USART_CR1_TE (1U << 3)
#define USART_CR1_RXNEIE (1U << 5)
#define USART_CR1_TXEIE (1U << 7)
#define USART_ISR_ORE (1U << 3)
#define USART_ISR_RXNE (1U << 5)
#define USART_ISR_TXE (1U << 7)
#define USART_ICR_ORECF (1U << 3)

#endif
