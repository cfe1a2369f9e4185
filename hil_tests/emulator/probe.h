/* The registers that probe.c touches, by bare address so that they owe nothing to the firmware. */
#ifndef PROBE_H
#define PROBE_H

#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define BYTE(address) (*(volatile uint8_t *)(address))
#define OUT(index) WORD(0x10000000 + 4 * (index))
#define SCENARIO(name) __attribute__((used)) void name(void)

#define RCC_CR WORD(0x40021000)
#define RCC_AHB2ENR WORD(0x4002104C)
#define RCC_APB1ENR1 WORD(0x40021058)
#define RCC_APB2ENR WORD(0x40021060)
#define RCC_BDCR WORD(0x40021090)
#define RCC_CSR WORD(0x40021094)
#define PWR_CR1 WORD(0x40007000)
#define FLASH_ACR WORD(0x40022000)
#define FLASH_KEYR WORD(0x40022008)
#define FLASH_SR WORD(0x40022010)
#define FLASH_CR WORD(0x40022014)
#define FLASH_ECCR WORD(0x40022018)
#define RTC_TR WORD(0x40002800)
#define RTC_CR WORD(0x40002808)
#define RTC_ISR WORD(0x4000280C)
#define RTC_WUTR WORD(0x40002814)
#define RTC_WPR WORD(0x40002824)
#define IWDG_KR WORD(0x40003000)
#define EXTI_IMR1 WORD(0x40010400)
#define EXTI_RTSR1 WORD(0x40010408)
#define EXTI_PR1 WORD(0x40010414)
#define SPI1_CR1 WORD(0x40013000)
#define SPI1_CR2 WORD(0x40013004)
#define SPI1_DR 0x4001300C
#define GPIOA_MODER WORD(0x48000000)
#define GPIOG_MODER WORD(0x48001800)
#define SYST_CSR WORD(0xE000E010)
#define SYST_RVR WORD(0xE000E014)
#define NVIC_ISER0 WORD(0xE000E100)
#define SCB_AIRCR WORD(0xE000ED0C)
#define SCB_SCR WORD(0xE000ED10)
#define UNIQUE_ID WORD(0x1FFF7590)
#define CELL 0x08080000

#endif
