/* An I2S microphone on an ESP32. */
#include "board.h"

#include "driver/gpio.h"
#include "driver/i2s_std.h"
#include "esp_attr.h"
#include "sdkconfig.h"

#define BLOCK_SAMPLES (BOARD_RATE / 100)
#define BLOCKS 20 /* Judging a command takes longer than a block. */
#define TIMEOUT_MS 1000

static i2s_chan_handle_t channel;
static volatile uint32_t blocks_lost;

static bool IRAM_ATTR on_overflow(i2s_chan_handle_t handle, i2s_event_data_t *event, void *user) {
    blocks_lost++;
    return false;
}

void board_start(void) {
    ESP_ERROR_CHECK(gpio_reset_pin(CONFIG_LIGHTS_LAMP_GPIO));
    ESP_ERROR_CHECK(gpio_set_direction(CONFIG_LIGHTS_LAMP_GPIO, GPIO_MODE_OUTPUT));

    i2s_chan_config_t buffers = I2S_CHANNEL_DEFAULT_CONFIG(I2S_NUM_AUTO, I2S_ROLE_MASTER);
    buffers.dma_desc_num = BLOCKS;
    buffers.dma_frame_num = BLOCK_SAMPLES;
    ESP_ERROR_CHECK(i2s_new_channel(&buffers, NULL, &channel));

    i2s_std_config_t bus = {
        .clk_cfg = I2S_STD_CLK_DEFAULT_CONFIG(BOARD_RATE),
        .slot_cfg =
            I2S_STD_PHILIPS_SLOT_DEFAULT_CONFIG(I2S_DATA_BIT_WIDTH_32BIT, I2S_SLOT_MODE_MONO),
        .gpio_cfg = {.mclk = I2S_GPIO_UNUSED,
                     .bclk = CONFIG_LIGHTS_SCK_GPIO,
                     .ws = CONFIG_LIGHTS_WS_GPIO,
                     .dout = I2S_GPIO_UNUSED,
                     .din = CONFIG_LIGHTS_SD_GPIO},
    };
    bus.slot_cfg.slot_mask = I2S_STD_SLOT_LEFT; /* The default differs from chip to chip. */
    ESP_ERROR_CHECK(i2s_channel_init_std_mode(channel, &bus));

    const i2s_event_callbacks_t callbacks = {.on_recv_q_ovf = on_overflow};
    ESP_ERROR_CHECK(i2s_channel_register_event_callback(channel, &callbacks, NULL));
    ESP_ERROR_CHECK(i2s_channel_enable(channel));
}

size_t board_read(const uint8_t **audio, bool *after_gap) {
    static int32_t block[BLOCK_SAMPLES];
    static uint32_t lost_before;
    size_t bytes;
    ESP_ERROR_CHECK(i2s_channel_read(channel, block, sizeof block, &bytes, TIMEOUT_MS));
    const uint32_t lost = blocks_lost;
    *after_gap = lost != lost_before;
    lost_before = lost;
    *audio = (const uint8_t *)block;
    return bytes;
}

void board_set_lamp(bool on) {
    ESP_ERROR_CHECK(gpio_set_level(CONFIG_LIGHTS_LAMP_GPIO, on));
}

void app_main(void) {
    lights_run();
}
