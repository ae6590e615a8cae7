//! Finds towers of deformations that come to one map, such as two twists and their sum, or a twist
//! and a taper in either order. One is rebuilt as a copy of the other, and they can then be merged.

use std::sync::Arc;

use super::AGREEMENT;
use super::merge::{Seat, Tree, agree, image_of};
use crate::deform::{Chain, Step};
use crate::geometry::{Affine, Bounds, Bvh};
use crate::model::Space;

/// A space, and those that are the only thing in it and in each other. The innermost is first.
fn tower(tree: &Tree, top: usize) -> Vec<usize> {
    let only_child = |&space: &usize| match (&tree.children[space][..], &tree.leaves[space][..]) {
        (&[child], []) => Some(child),
        _ => None,
    };
    let mut spaces = Vec::from_iter(std::iter::successors(Some(top), only_child));
    spaces.reverse();
    spaces
}

/// `siblings` are the spaces that are directly in one realm.
pub(super) fn level(tree: &mut Tree, siblings: &mut [usize]) {
    let mut towers: Vec<Vec<usize>> = siblings.iter().map(|&top| tower(tree, top)).collect();
    if towers.len() < 2 || towers.iter().all(|tower| tower.len() == 1) {
        return;
    }
    let images: Vec<Bounds> =
        siblings.iter().map(|&top| image_of(&tree.assembly.spaces[top])).collect();
    let index = Bvh::new(&images);
    for (guest, image) in images.iter().enumerate() {
        let hosts = index.meeting(&images, image).into_iter().filter(|&host| host < guest);
        let fit = |host: usize| {
            Some((host, entry(&tree.assembly.spaces, &towers[guest], &towers[host], image)?))
        };
        if let Some((host, entry)) = hosts.into_iter().find_map(fit) {
            towers[guest] = rebuild(tree, &towers[guest], &towers[host], &entry);
            siblings[guest] = towers[guest][towers[guest].len() - 1];
        }
    }
}

/// From the coordinates in one tower to those in another, if they are one map but are not written
/// alike. `region` is about where their results are.
fn entry(spaces: &[Space], guest: &[usize], host: &[usize], region: &Bounds) -> Option<Affine> {
    let [guest, host] =
        [guest, host].map(|tower| Vec::from_iter(tower.iter().map(|&space| spaces[space].step())));
    let is_alike = |(a, b): (&Step, &Step)| a.deformation == b.deformation;
    if guest.len() == host.len() && (guest.len() == 1 || guest.iter().zip(&host).all(is_alike)) {
        return None;
    }
    let at_rest =
        |steps: &[Step]| steps.iter().fold(Affine::IDENTITY, |inner, step| step.placement * inner);
    let entry = at_rest(&host).inverse()? * at_rest(&guest);
    agree(Chain(&guest), Chain(&host), &entry, AGREEMENT * region.size().norm()).then_some(entry)
}

/// Moves what is in the guest into a new copy of the host, and returns that.
fn rebuild(tree: &mut Tree, guest: &[usize], host: &[usize], entry: &Affine) -> Vec<usize> {
    let (inner, first) = (guest[0], tree.seats.len());
    tree.change_coordinates(inner, entry);
    let assembly = Arc::make_mut(tree.assembly);
    let Space { parent, cuts, location, .. } = assembly.spaces[guest[guest.len() - 1]].clone();
    let mut seat = Seat { realm: first, ..tree.seats[inner].clone() };
    for (copy, &original) in (first..).zip(host) {
        let parent = if copy + 1 < first + host.len() { Some(copy + 1) } else { parent };
        let space =
            Space { parent, cuts, location: location.clone(), ..assembly.spaces[original].clone() };
        let image = Chain(&[space.step()]).image(&seat.bounds());
        tree.seats.push(std::mem::replace(&mut seat, Seat::own(copy + 1, image)));
        tree.children.push(Vec::from_iter((copy > first).then(|| copy - 1)));
        tree.leaves.push(Vec::new());
        assembly.spaces.push(space);
    }
    tree.children.swap(inner, first);
    tree.leaves.swap(inner, first);
    tree.children[first].iter().for_each(|&child| assembly.spaces[child].parent = Some(first));
    tree.leaves[first].iter().for_each(|&leaf| assembly.leaves[leaf].space = Some(first));
    (first..tree.seats.len()).collect()
}
