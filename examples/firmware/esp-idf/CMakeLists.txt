# docs/microcontrollers.md has the steps. `edge-asr export` writes the folder components/edge_asr.
cmake_minimum_required(VERSION 3.22)
include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(lights)
