/* Any image links, so that the driver can tell by how much it exceeds a chip. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 512M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 512M
}

ENTRY(on_reset)

SECTIONS {
    .text : {
        LONG(stack_top)
        KEEP(*(.vectors))
        *(.text* .rodata*)
    } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* First in RAM, so that an overflow runs off the memory and not into the data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += 2K;
        stack_top = .;
    } > RAM

    .data : ALIGN(4) {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        bss_start = .;
        *(.bss* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM
}
