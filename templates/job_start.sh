fail() {
  echo "job.sh: $*" >&2
  exit 1
}

# A relative path means one from where the job was started.
case ${ILP2BP:-} in
  /*) ;;
  */*) export ILP2BP="$PWD/$ILP2BP" ;;
esac

# SLURM runs a copy of this script, away from its folder.
script=$0
if [ ! -e "$(dirname "$0")/{{ landmark }}" ] && [ -n "${SLURM_JOB_ID:-}" ]; then
  cd "${SLURM_SUBMIT_DIR:-.}"
  script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*job\.sh\).*/\1/p' | head -n 1)
fi
cd "$(dirname "$script")"
[ -e "{{ landmark }}" ] || fail "$PWD has no {{ landmark }}; leave this script in its folder"
