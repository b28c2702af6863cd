#!/usr/bin/env bash
# Installs what is missing, builds what has changed, and runs PoroHpc.
#   ./run.sh                      the showcase example
#   ./run.sh test [ARGS...]       all tests; ARGS go to dotnet test
#   ./run.sh test quick           the unit tests and small cases, in about a minute
#   ./run.sh [-n RANKS] ARGS...   porohpc ARGS, under PETSc's mpiexec when -n is given
#   ./run.sh install PREFIX       a relocatable installation with PREFIX/bin/porohpc
#   ./run.sh pack FOLDER          the packages of the .NET tool and of the library
set -euo pipefail

root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
build=$root/build
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

fail() {
  echo "error: $2" >&2
  exit "$1"
}

install_packages() {
  local package missing=() as_root=()
  command -v dpkg-query >/dev/null || return 0
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail 1 "these packages are missing: ${missing[*]}. Install them as root, or set PETSC_DIR"
    as_root=(sudo)
  fi
  echo "installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 || true
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    fail 1 "this command failed: $*"
  }
}

publish() {
  local target=$1
  shift
  quietly dotnet publish "$root/src/App" -c Release --use-current-runtime -p:PublishReadyToRun=true -p:RunAnalyzers=false \
    --disable-build-servers -o "$target" "$@"
}

# The stamp holds what the build was made for, and its time says from which sources.
wanted="$root ${PETSC_DIR:-} ${PETSC_ARCH:-}"
is_built() {
  [[ -x $build/app/porohpc && -f $build/stamp && $(<"$build/stamp") == "$wanted" ]] &&
    [[ -z $(find "$root"/{src,cmake,Directory.Build.props} "$root"/examples/*.* -newer "$build/stamp" -print -quit) ]]
}

build_native() {
  command -v dotnet >/dev/null || fail 1 "the .NET 10 SDK is needed, and dotnet is not on the PATH"
  [[ -n ${PETSC_DIR:-} ]] || install_packages gcc make cmake pkg-config libpetsc-real-dev openmpi-bin libopenblas0-serial
  [[ -f $build/stamp && $(<"$build/stamp") == "$wanted" ]] || rm -rf "$build"/{stamp,native,app}
  quietly cmake -S "$root/src/Native" -B "$build/native" -DCMAKE_BUILD_TYPE=Release
  quietly cmake --build "$build/native"
}

set_up() {
  is_built && return
  mkdir -p "$build"
  exec 9>"$build/lock"
  flock 9 2>/dev/null || true
  if ! is_built; then
    echo "building PoroHpc" >&2
    echo "$wanted" >"$build/stamp.new"
    build_native
    publish "$build/app" --no-self-contained
    mv "$build/stamp.new" "$build/stamp"
  fi 9>&-
  exec 9>&-
}

# Prints a count in place of the tests that pass.
run_tests() {
  local line passed=0
  if [[ " $* " == *" --logger "* ]]; then
    exec dotnet test "$root/PoroHpc.slnx" -c Release --disable-build-servers "$@"
  fi
  dotnet test "$root/PoroHpc.slnx" -c Release --disable-build-servers --logger "console;verbosity=normal" "$@" |
    while IFS= read -r line; do
      if [[ $line != "  Passed "* ]]; then
        echo "$line"
      elif ((++passed % 100 == 0)); then
        echo "$passed tests have passed, after $SECONDS s"
      fi
    done
}

launch() {
  local ranks=$1 launcher
  shift
  launcher=$(<"$build/app/launcher.txt")
  # Open MPI 4 and 5 read these; other MPIs need none of them.
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_orte_execute_quiet=1
  export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}
  # Outside a batch job all ranks are on this machine, and probing for networks would take longer than a small run.
  if [[ -z ${PETSC_DIR:-}${SLURM_JOB_ID:-}${PBS_JOBID:-}${LSB_JOBID:-}${PE_HOSTFILE:-}${OMPI_MCA_orte_default_hostfile:-} ]]; then
    export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1} OMPI_MCA_btl=${OMPI_MCA_btl:-^openib,ofi,uct}
  fi
  [[ ! -t 1 ]] || export POROHPC_TERMINAL=1
  exec "$launcher" -n "$ranks" "$build/app/porohpc" "$@"
}

ranks=
if [[ ${1:-} == -n ]]; then
  [[ ${2:-} =~ ^[1-9][0-9]*$ ]] || fail 2 "-n needs a number of ranks, as in ./run.sh -n 4 run CASE"
  ranks=$2
  shift 2
fi
[[ ${1:-} != install && ${1:-} != pack || ($# == 2 && -n $2) ]] || fail 2 "usage: ./run.sh $1 FOLDER"
if [[ ${1:-} == test && ${2:-} == quick ]]; then
  build_native
else
  set_up
fi
# The program looks for .NET in the usual places only, and a cluster's is seldom there.
if [[ -z ${DOTNET_ROOT:-} ]] && dotnet=$(command -v dotnet) && dotnet=$(dirname "$(readlink -f "$dotnet")") && [[ -d $dotnet/shared ]]; then
  export DOTNET_ROOT=$dotnet
fi
(($#)) || set -- run "$root/examples/footing.json" --set mesh.refine=0 --accuracy 0.02

case $1 in
test)
  if [[ ${2:-} == quick ]]; then
    run_tests -p:RunAnalyzers=false --filter "FullyQualifiedName~PoroHpc.Tests.Units&TestCategory!=Slow" "${@:3}"
  else
    [[ -n ${PETSC_DIR:-} ]] || install_packages chromium python3-meshio python3-vtk9 python3-netcdf4 gmsh
    run_tests "${@:2}"
  fi
  ;;
install)
  mkdir -p "$2"/{bin,share/porohpc}
  prefix=$(readlink -f "$2")
  publish "$prefix/lib/porohpc" --self-contained
  ln -sfn ../lib/porohpc/porohpc "$prefix/bin/porohpc"
  cp -R "$prefix/lib/porohpc/examples" "$root"/{docs,README.md,LICENSE} "$prefix/share/porohpc"
  cp "$root/docs/case.schema.json" "$prefix/share/porohpc"
  echo "installed $prefix/bin/porohpc"
  echo "start it on several ranks with $(<"$prefix/lib/porohpc/launcher.txt")"
  ;;
pack)
  # With a runtime named, the SDK would write only a pointer to a package for that runtime.
  options=(-c Release --no-restore -p:RuntimeIdentifiers= -p:RunAnalyzers=false --disable-build-servers -o "$2")
  quietly dotnet pack "$root/src/App" "${options[@]}"
  for project in Interop Core IO; do
    quietly dotnet pack "$root/src/$project" --no-build "${options[@]}"
  done
  echo "install with: dotnet tool install --global PoroHpc --source $2"
  echo "docs/library.md shows how a program refers to PoroHpc.Library"
  ;;
*)
  # For the program's hints.
  export POROHPC_COMMAND=$0
  [[ $0 == */* ]] || POROHPC_COMMAND=./$0
  # That study launches its own runs.
  [[ -z $ranks || "$1 ${2:-}" != "study solvers" ]] || exec "$build/app/porohpc" "$@" --ranks "$ranks"
  [[ -z $ranks ]] || launch "$ranks" "$@"
  exec "$build/app/porohpc" "$@"
  ;;
esac
