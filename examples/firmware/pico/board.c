/* An I2S microphone on a Raspberry Pi Pico or Pico 2. PIO clocks it, and DMA fills a ring. */
#include "board.h"

#include "hardware/clocks.h"
#include "hardware/dma.h"
#include "hardware/irq.h"
#include "hardware/pio.h"
#include "hardware/sync.h"
#include "i2s.pio.h"
#include "pico/stdlib.h"

#define SCK_PIN 10 /* WS is the next */
#define SD_PIN 12
#ifdef PICO_DEFAULT_LED_PIN
#define LAMP_PIN PICO_DEFAULT_LED_PIN
#else
#define LAMP_PIN 15
#endif

#define RING_BITS 14 /* 256 ms, since judging a command takes longer than a block */
#define BLOCK_SAMPLES 128
#define BLOCKS ((1u << RING_BITS) / (BLOCK_SAMPLES * sizeof(int32_t)))
#define SPARE_BLOCKS 4 /* which DMA may fill while the oldest is in use */

static int32_t ring[BLOCKS][BLOCK_SAMPLES] __aligned(1u << RING_BITS);
static volatile uint32_t blocks_filled;
static uint channel;

/* The state machine's FIFO holds the samples until the transfer is started again. */
static void on_block(void) {
    dma_channel_acknowledge_irq0(channel);
    dma_channel_set_trans_count(channel, BLOCK_SAMPLES, true);
    blocks_filled++;
}

static void set_up_pio(PIO pio, uint machine) {
    const uint offset = (uint)pio_add_program(pio, &i2s_program);
    pio_gpio_init(pio, SCK_PIN);
    pio_gpio_init(pio, SCK_PIN + 1);
    pio_gpio_init(pio, SD_PIN);
    gpio_pull_down(SD_PIN); /* The microphone lets go of it after its last bit. */
    pio_sm_set_consecutive_pindirs(pio, machine, SCK_PIN, 2, true);
    pio_sm_set_consecutive_pindirs(pio, machine, SD_PIN, 1, false);

    pio_sm_config config = i2s_program_get_default_config(offset);
    sm_config_set_sideset_pins(&config, SCK_PIN);
    sm_config_set_in_pins(&config, SD_PIN);
    sm_config_set_in_shift(&config, false, true, 32);
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_RX);
    sm_config_set_clkdiv(&config,
                         (float)clock_get_hz(clk_sys) / (BOARD_RATE * i2s_CYCLES_PER_FRAME));
    pio_sm_init(pio, machine, offset, &config);
}

static void start_dma(PIO pio, uint machine) {
    channel = (uint)dma_claim_unused_channel(true);
    dma_channel_config config = dma_channel_get_default_config(channel);
    channel_config_set_read_increment(&config, false);
    channel_config_set_write_increment(&config, true);
    channel_config_set_ring(&config, true, RING_BITS);
    channel_config_set_dreq(&config, pio_get_dreq(pio, machine, false));
    dma_channel_set_irq0_enabled(channel, true);
    irq_set_exclusive_handler(DMA_IRQ_0, on_block);
    irq_set_enabled(DMA_IRQ_0, true);
    dma_channel_configure(channel, &config, ring, &pio->rxf[machine], BLOCK_SAMPLES, true);
}

void board_start(void) {
    gpio_init(LAMP_PIN);
    gpio_set_dir(LAMP_PIN, GPIO_OUT);
    const uint machine = (uint)pio_claim_unused_sm(pio0, true);
    set_up_pio(pio0, machine);
    start_dma(pio0, machine);
    pio_sm_set_enabled(pio0, machine, true);
}

size_t board_read(const uint8_t **audio, bool *after_gap) {
    static uint32_t blocks_taken;
    while (blocks_filled == blocks_taken) {
        __wfe();
    }
    *after_gap = blocks_filled - blocks_taken > BLOCKS - SPARE_BLOCKS;
    if (*after_gap) {
        blocks_taken = blocks_filled - 1;
    }
    *audio = (const uint8_t *)ring[blocks_taken++ % BLOCKS];
    return sizeof ring[0];
}

void board_set_lamp(bool on) {
    gpio_put(LAMP_PIN, on);
}

int main(void) {
    stdio_init_all();
    lights_run();
}
