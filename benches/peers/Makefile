# The timing drivers of race.py, against a PML, FLINT, NTL and FFLAS-FFPACK that are installed already.
#
#   make PREFIX=/where/they/are PML_NTL=/path/to/pml/ntl-extras
#
# PML_NTL is the built NTL half of PML, which has no install step. The drivers land in DRIVERS.

PREFIX ?= /usr/local
DRIVERS ?= ../../target/drivers
CXXFLAGS = -O3 -march=native -std=c++17 -I$(PREFIX)/include
LDFLAGS = -L$(PREFIX)/lib -Wl,-rpath,$(PREFIX)/lib

all: $(addprefix $(DRIVERS)/,pml_flint pml_ntl flint_other ffpack)

$(DRIVERS)/pml_flint: pml_flint.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) -I$(PREFIX)/include/pml $< $(LDFLAGS) -lpml -lflint -lgmp -o $@

$(DRIVERS)/pml_ntl: pml_ntl.cpp harness.h
	mkdir -p $(DRIVERS)
	$(AR) rcs $(DRIVERS)/libpml_ntl.a $(PML_NTL)/lib/*.o
	$(CXX) $(CXXFLAGS) -I$(PML_NTL)/include $< $(DRIVERS)/libpml_ntl.a $(LDFLAGS) -lntl -lgmp -pthread -o $@

$(DRIVERS)/flint_other: flint_other.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) $< $(LDFLAGS) -lflint -lgmp -o $@

$(DRIVERS)/ffpack: ffpack.cpp harness.h
	mkdir -p $(DRIVERS)
	$(CXX) $(CXXFLAGS) $< $(LDFLAGS) -lgivaro -lgmpxx -lgmp -lopenblas -o $@
