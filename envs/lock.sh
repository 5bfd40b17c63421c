#!/usr/bin/env bash
# Rewrite requirements.lock and the conda environments from pyproject.toml. Needs uv.
# Existing pins stay unless they must move; pass --upgrade to move them all.
set -euo pipefail
cd "$(dirname "$0")/.."
note="# Written by \`make lock\` from pyproject.toml."
compile=(uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate)

"${compile[@]}" pyproject.toml --all-extras --output-file requirements.lock "$@"
pins=$(cat requirements.lock)
printf '%s\n%s\n' "$note" "$pins" > requirements.lock

# Each package keeps its pins for every Python, since an image may be built on another base.
for name in sensors networks imaging; do
    pins=$(uv pip compile --python-version 3.11.13 --python-platform x86_64-manylinux_2_28 --no-header --no-annotate \
        --group "$name" --constraints requirements.lock 2> /dev/null)
    cat > "envs/$name.yaml" <<END
$note
channels:
  - conda-forge
dependencies:
  - python=3.11.13
  - pip=25.1.1
  - pip:
$(for pin in $pins; do grep "^${pin%%==*}==" requirements.lock; done | sed 's/^/      - /')
END
done
