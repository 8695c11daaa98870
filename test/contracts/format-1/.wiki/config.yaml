# This file is committed and shared. Keys, addresses and commands never go here:
# they come from flags, the environment, or your own ~/.config/wiki/config.yaml.
format: 1

folders:
  projects: Projects
  areas: Areas
  resources: Resources
  archives: Archives
  raw: raw

# Path prefixes and /regexes/ that are never searched or sent to a model, beside Obsidian's Excluded files.
exclude: []

# The gate, --where and lint all use these rules. For example:
#
# properties:
#   required:
#     "*": [description, type]
#     decision: [status, owner]
#   types:
#     expires: date
#   allowed:
#     owner: [platform, design]
#   defaults:
#     Resources/Runbooks: { owner: platform, maintained: model }
#
# lint:
#   rules:
#     orphan: off
#     stale: error
#
# provider: anthropic
# model: claude-sonnet-5-5
# limits:
#   daily_usd: 5
