//! The worked examples and puzzles of the five papers, one module for each.

mod carrasco_sanchez;
mod dumitriu;
mod ignat_norrie;
mod imine;
mod shao_li_gu;
