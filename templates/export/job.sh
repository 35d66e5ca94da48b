#!/bin/sh
#SBATCH --job-name=ilp2bp-tasks
#SBATCH --array=0-99
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#
# Runs BenchExec on each task as a SLURM job array:
#
#   sbatch job.sh TOOL [options of benchexec]     for TOOL.xml; results go to results/TOOL/TASK/
#   sh job.sh count TOOL                          how many are correct, wrong, unknown and missing
#
# The array may be any range without gaps. Tasks that have a result are skipped, so it can be submitted again.
set -eu

{% let landmark = "ilp2bp_tools" -%}
{% include "job_start.sh" %}

tasks_of() { sed -n 's|.*<include>\(.*\)</include>.*|\1|p' "$1.xml"; }
require_tool() { [ -f "$1.xml" ] || fail "name a tool: $(ls -- *.xml | sed 's/\.xml$//' | xargs)"; }

if [ "${1:-}" = count ]; then
  require_tool "${2:-}"
  for task in $(tasks_of "$2"); do
    cat "results/$2/$(basename "$task" .yml)"/*.results.*.xml 2>/dev/null |
      sed -n 's/.*title="category" value="\([a-z]*\)".*/\1/p' | grep . || echo missing
  done | sort | uniq -c
  exit
fi

tool=${1:-}
require_tool "$tool"
shift
first=${SLURM_ARRAY_TASK_MIN:-0}
jobs=${SLURM_ARRAY_TASK_COUNT:-1}
step=${SLURM_ARRAY_TASK_STEP:-1}
[ $((first + (jobs - 1) * step)) = "${SLURM_ARRAY_TASK_MAX:-$((first + (jobs - 1) * step))}" ] ||
  fail "the array has gaps, so tasks would be left out; use a range such as --array=1-$jobs"
own=$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))
[ "$own" -lt "$jobs" ] || fail "SLURM_ARRAY_TASK_MIN is missing, so this job's share is unknown"
mkdir -p "results/$tool"
number=-1
for task in $(tasks_of "$tool"); do
  number=$((number + 1))
  result=results/$tool/$(basename "$task" .yml)
  [ -e "$task" ] || fail "there is no task $task"
  if [ $((number % jobs)) != "$own" ] || [ -d "$result" ]; then
    continue
  fi
  # A result gets its name only once it is whole.
  draft=$(mktemp -d "results/$tool/.draft-XXXXXX")
  sed "s|<include>.*<|<include>../../../$task<|; s|<propertyfile>|&../../../|" "$tool.xml" >"$draft/$tool.xml"
  PYTHONPATH=. benchexec "$draft/$tool.xml" --no-container --no-compress-results --outputpath "$draft/" "$@"
  grep -q 'title="category"' "$draft"/*.results.*.xml
  chmod go+rx "$draft"
  mv -T "$draft" "$result"
done
