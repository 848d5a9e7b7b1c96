# Run at every build, so that the recorded revision is never stale.
execute_process(COMMAND git -C "${SOURCE_DIR}" describe --always --dirty --abbrev=12
                OUTPUT_VARIABLE REVISION OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT REVISION OR NOT EXISTS "${SOURCE_DIR}/.git")
  set(REVISION "unknown revision")
endif()
configure_file("${TEMPLATE}" "${OUTPUT}" @ONLY)
