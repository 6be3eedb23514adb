"""Ships, paths and speeds for a liner network: model [P] of Zhuge et al. See docs/plan.md."""
