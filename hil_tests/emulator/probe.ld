/* Places probe.c in the flash and RAM of an STM32L476. */
ENTRY(reset)
SECTIONS
{
    .text 0x08000000 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
