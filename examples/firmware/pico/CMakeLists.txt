# docs/microcontrollers.md has the steps. `edge-asr export` writes the folder edge_asr.
cmake_minimum_required(VERSION 3.13)
include($ENV{PICO_SDK_PATH}/external/pico_sdk_import.cmake)
project(lights C CXX ASM)
pico_sdk_init()

add_subdirectory(edge_asr)
add_executable(lights board.c ../lights.c)
target_include_directories(lights PRIVATE ..)
pico_generate_pio_header(lights ${CMAKE_CURRENT_LIST_DIR}/i2s.pio)
target_link_libraries(lights edge_asr hardware_dma hardware_pio pico_stdlib)
pico_enable_stdio_usb(lights 1)
pico_add_extra_outputs(lights)
