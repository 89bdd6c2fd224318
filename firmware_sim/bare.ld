/* The driver defines the origins. Any image links, so that it can tell by how much one exceeds a
 * chip. */
MEMORY {
    FLASH (rx) : ORIGIN = flash_origin, LENGTH = 64M
    RAM (rw) : ORIGIN = ram_origin, LENGTH = 64M
}

ENTRY(on_reset)

SECTIONS {
    .text : {
        KEEP(*(.start))
        KEEP(*(.vectors))
        *(.literal* .text*)
        *(.rodata* .srodata*)
    } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* First in RAM, so that an overflow does not run into the data. */
    .stack (NOLOAD) : {
        stack_bottom = .;
        . += 2K;
        stack_top = .;
    } > RAM

    .data : ALIGN(4) {
        data_start = .;
        *(.data* .sdata*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        bss_start = .;
        *(.bss* .sbss* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM
}
