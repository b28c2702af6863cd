cmake_minimum_required(VERSION 3.18)
project(PoroHpcNative C)

list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/../../cmake")
find_package(PETSc 3.18 REQUIRED)

# The shim must use the MPI that PETSc was built with. PETSc may name its wrapper without a folder: then one that is
# installed beside PETSc, as in a conda environment, comes before another MPI's on the PATH.
if(NOT MPI_C_COMPILER AND PETSc_C_COMPILER MATCHES "mpi[^/]*$")
  find_program(MPI_C_COMPILER NAMES "${PETSc_C_COMPILER}" mpicc HINTS "${PETSc_PC_PREFIX}/bin")
endif()
find_package(MPI REQUIRED COMPONENTS C)

# The launcher of that MPI, for run.sh and for scaling studies. PETSc's own word comes first; a PETSc that has none
# gets the one beside its compiler wrapper, so mpiexec.mpich for mpicc.mpich.
string(REGEX MATCH "^[^ ]+" launcher "${PETSc_MPIEXEC}")
get_filename_component(folder "${MPI_C_COMPILER}" DIRECTORY)
get_filename_component(wrapper "${MPI_C_COMPILER}" NAME)
string(REGEX REPLACE "^mpii?cc" "mpiexec" sibling "${wrapper}")
find_program(POROHPC_LAUNCHER NAMES "${launcher}" "${folder}/${sibling}" mpiexec HINTS "${folder}")
if(NOT POROHPC_LAUNCHER)
  set(POROHPC_LAUNCHER mpiexec)
endif()
file(WRITE "${CMAKE_BINARY_DIR}/launcher.txt" "${POROHPC_LAUNCHER}\n")

option(POROHPC_WERROR "Treat compiler warnings as errors" OFF)
add_library(porohpc_native SHARED session.c crash.c comm.c file.c vec.c mat.c ksp.c shell.c halo.c)
set_target_properties(porohpc_native PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden)
target_compile_options(porohpc_native PRIVATE -Wall -Wextra $<$<BOOL:${POROHPC_WERROR}>:-Werror>)
target_link_libraries(porohpc_native PRIVATE PETSc::PETSc MPI::MPI_C ${CMAKE_DL_LIBS})
