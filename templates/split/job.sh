#!/bin/sh
#SBATCH --job-name=ilp2bp-split
#SBATCH --array=1-{{ count }}
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#
# Decides one part for each task of a SLURM job array:    sbatch job.sh [options of `ilp2bp check`]
# Without SLURM, one part at a time:                      PART=3 sh job.sh
# Then, for one verdict:                                  ilp2bp gather .
#
# With --proof, each part gets its own certificate in results/, which gather verifies.
# Parts that have a result are skipped, so it can be submitted again. ILP2BP may name the binary.
set -eu

{% let landmark = "split.json" -%}
{% include "job_start.sh" %}
number=$(expr "${SLURM_ARRAY_TASK_ID:-${PART:?run this with sbatch, or set PART}}" + 0) || true
part=$(printf 'part-%0{{ digits }}d' "${number:-0}")
[ -e "$part.lp" ] || fail "there is no $part.lp; the parts are 1 to {{ count }}"

proof=
previous=
# Some of SLURM's limit is left for the model and the process itself.
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_PER_TASK:-1}))}
memory=$((megabytes * 4 / 5))
threads=${SLURM_CPUS_PER_TASK:-1}
for word; do
  shift
  case $previous:$word in
    *:--proof | *:--proof=*) proof=results/$part.vipr.gz ;;
    --proof:[!-]*) ;; # One name would be the same for all parts.
    *:--objective-bound*) fail "--objective-bound would change the part; give it to split" ;;
    *) set -- "$@" "$word" ;;
  esac
  case $word in
    --memory*) memory=0 ;;
    --threads*) threads= ;;
  esac
  previous=$word
done
[ -z "$proof" ] || set -- "$@" --proof "$proof"
[ -z "$threads" ] || set -- "$@" --threads "$threads"
[ "$memory" = 0 ] || set -- "$@" --memory "$memory"

mkdir -p results
[ -z "${SLURM_ARRAY_JOB_ID:-}" ] || : >"results/$SLURM_ARRAY_JOB_ID.array"
if { [ -e "results/$part.json" ] && [ -e "${proof:-.}" ]; } || [ -e results/solved ]; then
  exit 0
fi

# A result gets its name only once it is whole and decided.
draft=results/$part.${SLURM_JOB_ID:-$$}.draft
if ! "${ILP2BP:-ilp2bp}" check "$part.lp" --json "$@" >"$draft"; then
  cat "$draft" >&2
  rm "$draft"
  exit 1
fi
mv "$draft" "results/$part.json"

if grep -q '"verdict":"feasible"' "results/$part.json"; then
  : >results/solved
  # The other tasks, of this array and of any other that has worked here.
  for array in results/*.array; do
    [ -n "${SLURM_JOB_ID:-}" ] || break
    squeue --noheader --array --jobs "$(basename "$array" .array)" --name "$SLURM_JOB_NAME" --format %i 2>/dev/null |
      grep -v -x "${SLURM_ARRAY_JOB_ID:-}_${SLURM_ARRAY_TASK_ID:-}" | xargs -r scancel || true
  done
fi
