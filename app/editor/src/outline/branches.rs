//! The whole tree as lines side by side, for a map of it.

use super::Outline;
use crate::NodeId;

/// More would only blur. The longest are kept.
const MOST_BRANCHES: usize = 300;

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// The depth of the step that it leaves another branch at, and of its own last step.
    pub fork: usize,
    pub end: usize,
    /// 0 for the way to the newest step. Branches that do not meet share a lane.
    pub lane: usize,
    /// The lane that it comes from.
    pub parent_lane: usize,
    /// The depths of its checkpoints, with their steps.
    pub checkpoints: Vec<(usize, NodeId)>,
    tip: usize,
    root: usize,
}

impl Outline {
    /// The trunk first. `gap` is the share of the deepest branch that is kept free between two.
    pub fn branches(&self, gap: f64) -> Vec<Branch> {
        let summaries = &self.summaries;
        let mut branch_of: Vec<Option<usize>> = vec![None; summaries.len()];
        let mut branches = Vec::new();
        for tip in (0..summaries.len()).rev() {
            let mut branch = Branch {
                fork: 0,
                end: summaries[tip].depth,
                lane: 0,
                parent_lane: 0,
                checkpoints: Vec::new(),
                tip,
                root: tip,
            };
            let mut next = Some(tip);
            while let Some(place) = next.filter(|place| branch_of[*place].is_none()) {
                let summary = &summaries[place];
                branch_of[place] = Some(branches.len());
                branch.checkpoints.extend(summary.is_named.then_some((summary.depth, summary.id)));
                branch.root = place;
                branch.fork = summary.depth.saturating_sub(1);
                next = summary.parent;
            }
            if next != Some(tip) {
                branches.push(branch);
            }
        }

        let deepest = branches.iter().map(|branch| branch.end).max().unwrap_or(0);
        let gap = (deepest as f64 * gap).ceil() as usize;
        let mut kept: Vec<usize> = (1..branches.len()).collect();
        kept.sort_by_key(|index| {
            let branch = &branches[*index];
            std::cmp::Reverse((!branch.checkpoints.is_empty(), branch.end - branch.fork))
        });
        kept.truncate(MOST_BRANCHES);
        // By their forks, so that a branch has its lane before those that leave it.
        kept.sort_by_key(|index| branches[*index].fork);
        let mut lane_ends = vec![usize::MAX];
        for index in &kept {
            let parent =
                summaries[branches[*index].root].parent.and_then(|parent| branch_of[parent]);
            let parent_lane = parent.map_or(0, |parent| branches[parent].lane);
            let branch = &mut branches[*index];
            branch.parent_lane = parent_lane;
            branch.lane =
                lane_ends.iter().position(|end| *end <= branch.fork).unwrap_or(lane_ends.len());
            lane_ends.resize(lane_ends.len().max(branch.lane + 1), 0);
            lane_ends[branch.lane] = branch.end + gap;
        }
        [0].iter().chain(&kept).filter_map(|index| branches.get(*index).cloned()).collect()
    }

    /// Brings `branches` up to date that were read at `version`.
    pub fn update_branches(&self, branches: &mut Vec<Branch>, version: u64, gap: f64) {
        match (branches.first_mut(), self.summaries.last()) {
            (Some(trunk), Some(newest)) if version >= self.reshaped => {
                trunk.tip = self.summaries.len() - 1;
                trunk.end = newest.depth;
            }
            _ => *branches = self.branches(gap),
        }
    }

    /// The step of `branch` that is nearest to `depth`.
    pub fn on_branch(&self, branch: &Branch, depth: usize) -> NodeId {
        let mut place = branch.tip;
        while place != branch.root
            && self.summaries[place].depth > depth
            && let Some(parent) = self.summaries[place].parent
        {
            place = parent;
        }
        self.summaries[place].id
    }

    /// The depth of `node`, if it is one of the steps of `branch`.
    pub fn depth_on(&self, branch: &Branch, node: NodeId) -> Option<usize> {
        let place =
            self.place_of(node).filter(|place| (branch.root..=branch.tip).contains(place))?;
        let depth = self.summaries[place].depth;
        (self.on_branch(branch, depth) == node).then_some(depth)
    }
}
