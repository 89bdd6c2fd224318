# With no list of requirements, main sees every component.
idf_component_register(SRCS board.c ../../lights.c PRIV_INCLUDE_DIRS ../..)
