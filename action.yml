name: fmtlint
description: Validate flex tables, Vespa FSA, Plotnik PTKQ, XPAT and Tioga files, and annotate what is wrong.

inputs:
  paths:
    description: The files and directories to check, one to a line.
    default: ""
  args:
    description: More flags for `fmtlint check`. They are split at white space, and no shell reads them.
    default: ""
  working-directory:
    description: The directory to run in.
    default: .
  version:
    description: >-
      The tag of the release to download, such as v0.1.0, or `source` to build the action's own commit with cargo.
      The default is the tag in `uses`, or `source` if that names no release.
    default: ""
  token:
    description: The token with which the release is downloaded.
    default: ${{ github.token }}

runs:
  using: composite
  steps:
    - name: Install fmtlint
      shell: bash
      env:
        GH_TOKEN: ${{ inputs.token }}
        REPOSITORY: ${{ github.action_repository }}
        REF: ${{ github.action_ref }}
        VERSION: ${{ inputs.version }}
      run: bash "$GITHUB_ACTION_PATH/contrib/action/install"
    - name: Check the files
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ARGUMENTS: ${{ inputs.args }}
        PATHS: ${{ inputs.paths }}
      run: bash "$GITHUB_ACTION_PATH/contrib/action/check"

branding:
  icon: check-circle
  color: green
