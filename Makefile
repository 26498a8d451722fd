# make          build/mmtcast and libmmtcast; installs nothing
# make demo     install what is missing, build, and run a clip through sender and receiver
# make test     install what is missing, build, and run every test, many under ASan and UBSan
# make lint     formatters, linters and the compiler with warnings as errors
# make install  under PREFIX (/usr/local) and DESTDIR; also uninstall, and deb
# make bench    the figures of docs/performance.md; ONLY=NAME runs one benchmark
# make fuzz     run each fuzz target for FUZZ_SECONDS (600)

BUILD    ?= build
CFLAGS   ?= -O2 -g
SONAME   := libmmtcast.so.0
JOBS     := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE   = $(MAKE) --no-print-directory $(JOBS)

LIBRARY_MODULES := libevent_core libcrypto libxml-2.0 json-c libisal libsrtp2
PROGRAM_MODULES := $(LIBRARY_MODULES) libevent_extra libpcap zlib
FFMPEG_MODULES  := libavformat libavcodec libavutil
pkg-config       = $(shell pkg-config $(1) 2>/dev/null)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wvla -Wformat=2 -Wundef -Wstrict-prototypes \
            -Wmissing-prototypes -Wwrite-strings
LANGUAGE := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I. -Iinclude \
            $(patsubst -I%,-isystem %,$(call pkg-config,--cflags $(PROGRAM_MODULES))) \
            $(patsubst -I%,-isystem %,$(call pkg-config,--cflags $(FFMPEG_MODULES)))
COMPILE   = $(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK      = $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed
LIBRARY_LIBS := $(call pkg-config,--libs $(LIBRARY_MODULES)) -lm
PROGRAM_LIBS := $(call pkg-config,--libs $(PROGRAM_MODULES)) -lm

SANITIZED := BUILD=$(BUILD)/sanitize \
             CFLAGS='-O1 -g1 -fsanitize=address,undefined,float-cast-overflow \
                     -fno-sanitize-recover=all -fno-omit-frame-pointer'

find    = $(sort $(shell find $(wildcard $(1)) /dev/null -name '$(2)' -not -path '*/node_modules/*'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

# Capture files are the program's business: the library does not link libpcap.
CAPTURE_SOURCES := $(call find,common/capture,*.c)
LIBRARY_SOURCES := $(filter-out $(CAPTURE_SOURCES),$(call find,common signalling sender receiver,*.c))
# FFmpeg is large to load, so only a second program links it.
FFMPEG_SOURCES  := $(call find,tools/ffmpeg,*.c)
PROGRAM_SOURCES := $(filter-out $(FFMPEG_SOURCES),$(call find,tools,*.c)) $(CAPTURE_SOURCES)
UNIT_SOURCES    := $(call find,tests/unit,*_test.c)
SUPPORT_SOURCES := $(call find,tests/unit/support,*.c)
FUZZ_SOURCES    := $(call find,tests/fuzz,*.c)
C_SOURCES       := $(LIBRARY_SOURCES) $(PROGRAM_SOURCES) $(FFMPEG_SOURCES) $(UNIT_SOURCES) \
                   $(SUPPORT_SOURCES) $(FUZZ_SOURCES) $(call find,examples,*.c)
C_HEADERS       := $(call find,include common signalling sender receiver tools tests,*.h)
UNIT_TESTS      := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(UNIT_SOURCES))

.PHONY: all demo test bench lint lint-page format clean dependencies programs unit end-to-end tidy
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/mmtcast $(BUILD)/mmtcast-ffmpeg $(BUILD)/libmmtcast.so

dependencies:
	@scripts/packages check build

$(BUILD)/obj/%.o: %.c | dependencies
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(COMPILE) -c $< -o $@

$(call objects,tools/wireshark/dissector.c): $(wildcard tools/wireshark/*.lua)
$(call objects,tools/schema/command.c): docs/service.xsd
$(call objects,tools/viewer/files.c): $(wildcard tools/viewer/page/*)

$(BUILD)/$(SONAME): $(call objects,$(LIBRARY_SOURCES))
	@echo "  LD  $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LIBRARY_LIBS) -o $@

$(BUILD)/libmmtcast.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

# Everything but main(), hidden symbols included, for the program and the unit tests.
$(BUILD)/internal.a: $(call objects,$(LIBRARY_SOURCES) $(filter-out tools/main.c,$(PROGRAM_SOURCES)))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/mmtcast-ffmpeg: $(call objects,$(FFMPEG_SOURCES)) $(BUILD)/internal.a
	@echo "  LD  $@"
	@$(LINK) $^ $(PROGRAM_LIBS) $(call pkg-config,--libs $(FFMPEG_MODULES)) -o $@

$(BUILD)/mmtcast: $(call objects,tools/main.c) $(BUILD)/internal.a
	@echo "  LD  $@"
	@$(LINK) $^ $(PROGRAM_LIBS) -o $@

$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(call objects,$(SUPPORT_SOURCES)) $(BUILD)/internal.a
	@mkdir -p $(@D)
	@$(LINK) $^ $(PROGRAM_LIBS) -lcmocka -o $@

programs: all $(UNIT_TESTS)

unit: $(UNIT_TESTS:=.run)

$(BUILD)/unit/%.run: $(BUILD)/unit/%
	@echo "== $<"; scripts/isolate $< 2>&1

end-to-end: $(BUILD)/mmtcast $(BUILD)/mmtcast-ffmpeg
	@MMTCAST=$(abspath $<) scripts/isolate python3 -B tests/e2e/run.py $(ONLY)

demo:
	@scripts/packages install build demo
	@$(SUBMAKE) all
	@$(BUILD)/mmtcast demo

# A sanitized program is slow to start, so only these end-to-end modules run again with it.
# `make test SANITIZED_MODULES=` runs them all, which takes some five minutes more.
SANITIZED_MODULES := $(addprefix test_,damage captures real_captures round_trip feedback walking \
                                       http impair gateway inspect limits)

test:
	@scripts/packages install build demo test deb
	@$(SUBMAKE) all node_modules/.package-lock.json
	@$(SUBMAKE) end-to-end
	@$(SUBMAKE) $(SANITIZED) programs
	@$(SUBMAKE) $(SANITIZED) --output-sync unit
	@$(SUBMAKE) $(SANITIZED) end-to-end ONLY='$(SANITIZED_MODULES)'
	@$(SUBMAKE) fuzz-briefly

bench:
	@scripts/packages install build demo test bench
	@$(SUBMAKE) all
	@MMTCAST=$(abspath $(BUILD)/mmtcast) scripts/isolate python3 -B tests/bench/run.py $(ONLY)

lint:
	@scripts/packages install build test lint
	@$(SUBMAKE) lint-page
	clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS)
	shellcheck .ci/run scripts/* packaging/make-deb
	flake8 tests packaging
	mypy --strict --cache-dir $(BUILD)/mypy packaging/abi.py
	scripts/check-includes
	@$(SUBMAKE) tidy

lint-page: node_modules/.package-lock.json
	node_modules/.bin/tsc
	node_modules/.bin/eslint --max-warnings 0 .

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund --ignore-scripts

# The path analysis gives up on a function after this many steps; CI sets fewer, to keep in time.
# In tests it would spend them on paths past failed assertions.
ANALYSIS_STEPS ?= 50000
$(BUILD)/tidy/tests/%: ANALYSIS_STEPS := 5000
ANALYSIS = -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSIS_STEPS)

# Each source is read by the compiler, and then by clang-tidy.
tidy: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(C_SOURCES))

$(BUILD)/tidy/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy --quiet $< -- $(LANGUAGE) $(ANALYSIS) >$@.log 2>&1 || { cat $@.log; false; }
	@touch $@

format:
	@clang-format -i $(C_SOURCES) $(C_HEADERS)

clean:
	rm -rf $(BUILD)

include packaging/install.mk tests/fuzz/fuzz.mk

-include $(patsubst %.o,%.d,$(call objects,$(C_SOURCES)))
-include $(patsubst %.c,$(BUILD)/tidy/%.d,$(C_SOURCES))
