/* The image has the first 96 KB of flash, and the store of settings and records has the rest. */
MEMORY
{
    IMAGE (rx) : ORIGIN = 0x08000000, LENGTH = 96K
    DIARY (r)  : ORIGIN = 0x08018000, LENGTH = 928K
    RAM (rw)   : ORIGIN = 0x20000000, LENGTH = 96K
}

ENTRY(bl_reset)

bl_diary_start = ORIGIN(DIARY);
bl_diary_end = ORIGIN(DIARY) + LENGTH(DIARY);

SECTIONS
{
    .vectors : { KEEP(*(.vectors)) } > IMAGE
    .text : { KEEP(*(.keep .keep.*)) *(.text .text.*) } > IMAGE
    .rodata : { *(.rodata .rodata.*) . = ALIGN(8); } > IMAGE

    /* Nothing is mapped below RAM, so a stack that overflows faults at once and spoils nothing. */
    .stack (NOLOAD) : {
        bl_stack_bottom = .;
        . += 5K;
        bl_stack_top = .;
    } > RAM

    /* Outlives a reset. */
    .noinit (NOLOAD) : { *(.noinit) . = ALIGN(8); } > RAM

    .data : ALIGN(8) {
        bl_data_start = .;
        *(.data .data.*)
        . = ALIGN(8);
        bl_data_end = .;
    } > RAM AT > IMAGE
    bl_data_source = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8) {
        bl_bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(8);
        bl_bss_end = .;
    } > RAM AT > RAM

    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
