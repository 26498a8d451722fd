# The fuzz targets are built by clang with libFuzzer, in a folder of their own.
FUZZ_SECONDS ?= 600

# $(call fuzz-with,OPTIMISATION,OPTIONS OF run.py)
define fuzz-with
@$(SUBMAKE) $(BUILD)/mmtcast $(BUILD)/record-seeds
@$(SUBMAKE) CC=clang BUILD=$(BUILD)/fuzz/$(1) $(BUILD)/fuzz/$(1)/fuzzer CFLAGS='-$(1) -gline-tables-only \
    -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all'
@MMTCAST=$(abspath $(BUILD)/mmtcast) scripts/isolate python3 -B tests/fuzz/run.py $(2) \
    $(BUILD)/fuzz/$(1)/fuzzer $(BUILD)/record-seeds $(BUILD)/fuzz $(ONLY)
endef

.PHONY: fuzz fuzz-briefly

fuzz:
	@scripts/packages install build demo test
	$(call fuzz-with,O1,--seconds $(FUZZ_SECONDS))

fuzz-briefly:
	$(call fuzz-with,O0,)

$(BUILD)/fuzzer: $(call objects,$(filter-out %/record.c,$(FUZZ_SOURCES)) $(SUPPORT_SOURCES)) \
                 $(BUILD)/internal.a
	@echo "  LD  $@"
	@$(LINK) -fsanitize=fuzzer $^ $(PROGRAM_LIBS) -lcmocka -o $@

$(BUILD)/record-seeds: $(call objects,tests/fuzz/record.c tests/fuzz/script.c $(SUPPORT_SOURCES)) \
                       $(BUILD)/internal.a
	@$(LINK) $^ $(PROGRAM_LIBS) -lcmocka -o $@
