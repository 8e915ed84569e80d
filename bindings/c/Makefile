# make install PREFIX=…   the shared and the static library, the headers, polmat.pc and a CMake package
# make check              installs into a scratch folder, and runs the tests from there under valgrind
# make flint-example      times one FLINT program before and after the change of name
# make flint-ratios       times each wrapper beside FLINT, from 1×1 up

PREFIX ?= /usr/local
CARGO ?= cargo
PACKAGES := -p polmat-c
VALGRIND ?= valgrind --quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),../../target))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
SUFFIX := $(if $(filter Darwin,$(shell uname)),dylib,so)
SHARED := $(if $(filter so,$(SUFFIX)),libpolmat.so.0,libpolmat.0.dylib)
ROOT := $(DESTDIR)$(abspath $(PREFIX))

STAGE := $(TARGET)/c-stage
PKG := PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig pkg-config
WARNINGS := -Wall -Wextra -Werror
LINK = $$($(PKG) --cflags --libs polmat)

.PHONY: all install stage check flint-example flint-ratios

all:
	$(CARGO) build --release --locked $(PACKAGES) --target-dir "$(TARGET)"

install: all
	install -d "$(ROOT)/include" "$(ROOT)/lib/pkgconfig" "$(ROOT)/lib/cmake/polmat"
	install -m 644 include/*.h "$(ROOT)/include"
	install -m 644 "$(TARGET)/release/libpolmat_c.a" "$(ROOT)/lib/libpolmat.a"
	install -m 755 "$(TARGET)/release/libpolmat_c.$(SUFFIX)" "$(ROOT)/lib/$(SHARED)"
	ln -sf $(SHARED) "$(ROOT)/lib/libpolmat.$(SUFFIX)"
	sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@VERSION@|$(VERSION)|' polmat.pc.in > "$(ROOT)/lib/pkgconfig/polmat.pc"
	sed 's|@SHARED@|$(SHARED)|' polmatConfig.cmake.in > "$(ROOT)/lib/cmake/polmat/polmatConfig.cmake"
	sed 's|@VERSION@|$(VERSION)|' polmatConfigVersion.cmake.in > "$(ROOT)/lib/cmake/polmat/polmatConfigVersion.cmake"

stage:
	$(MAKE) install PREFIX="$(STAGE)" DESTDIR=

check: stage
	$(CC) -std=c99 -pedantic $(WARNINGS) -g tests/api.c $(LINK) -o $(STAGE)/api
	$(CC) -std=gnu11 $(WARNINGS) -g tests/flint.c $(LINK) -lflint -lgmp -o $(STAGE)/flint
	$(CC) -std=c99 -pedantic $(WARNINGS) -g tests/kernels.c $(LINK) -o $(STAGE)/kernels
	$(CC) -std=gnu11 $(WARNINGS) -g tests/rational.c $(LINK) -lflint -lgmp -o $(STAGE)/rational
	$(CC) -std=c99 -pedantic $(WARNINGS) -g tests/fields.c $(LINK) -o $(STAGE)/fields
	$(CC) -std=gnu11 $(WARNINGS) -g tests/memory.c $(LINK) -o $(STAGE)/memory
	$(CC) -std=gnu11 $(WARNINGS) -g tests/fork.c $(LINK) -pthread -o $(STAGE)/fork
	$(CC) -std=gnu11 $(WARNINGS) -g tests/host.c $(LINK) -lm -o $(STAGE)/host
	$(CXX) -std=c++11 -pedantic $(WARNINGS) -x c++ examples/nullspace.c $(LINK) -o $(STAGE)/as-c++
	$(CXX) $(WARNINGS) -x c++ -fsyntax-only examples/flint_speedup.c $$($(PKG) --cflags polmat)
	$(CC) $(WARNINGS) examples/nullspace.c $$($(PKG) --cflags polmat) $(STAGE)/lib/libpolmat.a -lpthread -lm -ldl -o $(STAGE)/static
	$(CC) $(WARNINGS) ../../tests/released/9d9fa2c/main.c $(LINK) -o $(STAGE)/released
	cd $(STAGE) && ./released && ./api && ./flint && ./fork && ./host && ./kernels && ./memory
	cd $(STAGE) && $(VALGRIND) ./kernels && $(VALGRIND) ./rational && $(VALGRIND) ./fields && $(VALGRIND) ./api && $(VALGRIND) ./flint
	cd $(STAGE) && ./as-c++ | grep -F '[[x, 96]]' && ./static | grep -F '[[x, 96]]'
	cmake --log-level=WARNING -S examples -B $(STAGE)/cmake -DCMAKE_PREFIX_PATH=$(STAGE) && cmake --build $(STAGE)/cmake
	cd $(STAGE)/cmake && ./shared | grep -F '[[x, 96]]' && ./static | grep -F '[[x, 96]]'
	cd $(STAGE)/cmake && ./kernels | grep -F 'ends in 5, and 1 + x is 2'

flint-example: stage
	$(CC) -O2 $(CFLAGS) examples/flint_speedup.c $(LINK) $(LDFLAGS) -lflint -lgmp -o $(STAGE)/flint_speedup
	$(STAGE)/flint_speedup

flint-ratios: stage
	$(CC) -O2 $(CFLAGS) ../../benches/flint_wrappers.c $(LINK) $(LDFLAGS) -lflint -lgmp -o $(STAGE)/flint_wrappers
	$(STAGE)/flint_wrappers
