# Finds PETSc through its pkg-config file: under PETSC_DIR (and PETSC_ARCH) when that is set, else on the system.
# Defines the target PETSc::PETSc, and the MPI that PETSc was built with: its compiler wrapper PETSc_C_COMPILER, and its
# launcher PETSc_MPIEXEC if PETSc names one.
find_package(PkgConfig REQUIRED)
include(FindPackageHandleStandardArgs)

set(_petsc_module PETSc)
if(NOT "$ENV{PETSC_DIR}" STREQUAL "")
  find_path(PETSc_PC_DIR NAMES PETSc.pc petsc.pc NO_DEFAULT_PATH
            PATHS "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}" PATH_SUFFIXES lib/pkgconfig lib64/pkgconfig)
  if(NOT PETSc_PC_DIR)
    message(FATAL_ERROR "PETSC_DIR is $ENV{PETSC_DIR}, which holds no lib/pkgconfig/PETSc.pc. "
                        "Point it at an installed PETSc, or set PETSC_ARCH as well for one built in place.")
  endif()
  set(ENV{PKG_CONFIG_PATH} "${PETSc_PC_DIR}:$ENV{PKG_CONFIG_PATH}")
  if(NOT EXISTS "${PETSc_PC_DIR}/PETSc.pc")
    set(_petsc_module petsc)
  endif()
endif()

pkg_check_modules(PETSc_PC QUIET IMPORTED_TARGET GLOBAL ${_petsc_module})
find_package_handle_standard_args(PETSc REQUIRED_VARS PETSc_PC_LINK_LIBRARIES VERSION_VAR PETSc_PC_VERSION
                                  REASON_FAILURE_MESSAGE "Install libpetsc-real-dev, or set PETSC_DIR.")
if(PETSc_FOUND)
  pkg_get_variable(PETSc_C_COMPILER ${_petsc_module} ccompiler)
  pkg_get_variable(PETSc_MPIEXEC ${_petsc_module} mpiexec)
  string(REPLACE ";" " " PETSc_MPIEXEC "${PETSc_MPIEXEC}")
  add_library(PETSc::PETSc ALIAS PkgConfig::PETSc_PC)
endif()
