# The timing drivers of race.py, against a PML, FLINT, NTL, FFLAS-FFPACK, M4RI and gf2x that are installed
# already. NTL must be configured to use gf2x.
#
#   make PREFIX=/where/they/are PML_NTL=/path/to/pml/ntl-extras
#
# PML_NTL is the built NTL half of PML, which has no install step. The drivers land in DRIVERS.

PREFIX ?= /usr/local
DRIVERS ?= ../../target/drivers
CXXFLAGS = -O3 -march=native -std=c++17 -I$(PREFIX)/include
LDFLAGS = -L$(PREFIX)/lib -Wl,-rpath,$(PREFIX)/lib

all: $(addprefix $(DRIVERS)/,pml_flint pml_ntl pml_generic flint_other flint_long ffpack binary)

$(DRIVERS)/pml_flint: pml_flint.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) -I$(PREFIX)/include/pml $< $(LDFLAGS) -lpml -lflint -lgmp -o $@

$(DRIVERS)/libpml_ntl.a:
	mkdir -p $(DRIVERS)
	$(AR) rcs $@ $(PML_NTL)/lib/*.o

$(DRIVERS)/pml_ntl $(DRIVERS)/pml_generic: $(DRIVERS)/%: %.cpp harness.h $(DRIVERS)/libpml_ntl.a
	$(CXX) $(CXXFLAGS) -I$(PML_NTL)/include $< $(DRIVERS)/libpml_ntl.a $(LDFLAGS) -lntl -lgf2x -lgmp -pthread -o $@

$(DRIVERS)/binary: binary.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) $< $(LDFLAGS) -lm4ri -lntl -lgf2x -lgmp -pthread -o $@

$(DRIVERS)/flint_other $(DRIVERS)/flint_long: $(DRIVERS)/%: %.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) $< $(LDFLAGS) -lflint -lgmp -o $@

$(DRIVERS)/ffpack: ffpack.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) $< $(LDFLAGS) -lgivaro -lgmpxx -lgmp -lopenblas -o $@
