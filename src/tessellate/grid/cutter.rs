//! A closed mesh whose faces can be cut one at a time.
//!
//! A cut puts a new vertex in both the faces on an edge. So the mesh stays closed whatever rounding
//! does, and a neighbour that is cut by the same plane finds the vertex waiting.

use crate::geometry::{Mesh, Normal, Vec3};

/// A half-edge, with the normal at the corner that it leaves. Any of a face's names the face.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: u32,
    pub next: u32,
    pub opposite: u32,
    pub normal: Normal,
}

pub(super) struct Cutter {
    pub points: Vec<Vec3>,
    pub links: Vec<Link>,
    /// The face in hand, with each corner's height above the plane.
    ring: Vec<(u32, f64)>,
}

impl Cutter {
    /// The mesh must have normals. A face's first corner is its name.
    pub fn new(mesh: &Mesh, opposites: &[u32], place: impl Fn(Vec3) -> Vec3) -> Self {
        let mut links = Vec::with_capacity(4 * opposites.len());
        for face in mesh.faces() {
            links.extend(face.clone().map(|corner| Link {
                from: mesh.corners[corner],
                next: if corner + 1 == face.end { face.start } else { corner + 1 } as u32,
                opposite: opposites[corner],
                normal: mesh.normals[corner],
            }));
        }
        Self { points: mesh.vertices.iter().map(|&p| place(p)).collect(), links, ring: Vec::new() }
    }

    /// A face's half-edges, each with its number.
    #[inline]
    pub fn around(&self, face: u32) -> impl Iterator<Item = (u32, &Link)> {
        let mut ahead = Some(face);
        std::iter::from_fn(move || {
            let (index, link) = ahead.map(|index| (index, &self.links[index as usize]))?;
            ahead = Some(link.next).filter(|&next| next != face);
            Some((index, link))
        })
    }

    /// The parts of a face where a linear `height` is negative and where it is positive. A vertex
    /// within `snap` of zero is on the plane, or rounding would shave slivers off.
    #[inline]
    pub fn cut(&mut self, face: u32, height: impl Fn(&Vec3) -> f64, snap: f64) -> [Option<u32>; 2] {
        loop {
            self.ring.clear();
            let (mut index, mut below, mut is_above) = (face, usize::MAX, false);
            loop {
                let link = &self.links[index as usize];
                let height = height(&self.points[link.from as usize]);
                below = if height < -snap { self.ring.len() } else { below };
                is_above |= height > snap;
                self.ring.push((index, height));
                index = link.next;
                if index == face {
                    break;
                }
            }
            match (below, is_above) {
                (usize::MAX, _) => return [None, Some(face)],
                (_, false) => return [Some(face), None],
                _ => {}
            }
            if let Some(parts) = self.cut_ring(below, snap) {
                return parts.map(Some);
            }
        }
    }

    /// Cuts off the run of corners about `below` that are not above the plane. `None` means that
    /// the face has changed, and must be looked at again.
    fn cut_ring(&mut self, below: usize, snap: f64) -> Option<[u32; 2]> {
        let count = self.ring.len();
        let after = |i: usize| if i + 1 == count { 0 } else { i + 1 };
        let before = |i: usize| if i == 0 { count - 1 } else { i - 1 };
        let (mut first, mut last) = (below, below);
        let is_above = |i: usize| self.ring[i].1 > snap;
        while !is_above(after(last)) {
            last = after(last);
        }
        while !is_above(before(first)) {
            first = before(first);
        }
        let [outside, start, inside, end, beyond] =
            [before(first), first, before(last), last, after(last)].map(|i| self.ring[i]);
        // The half-edges that arrive where the rim leaves the run, and where it enters it.
        let leaving = if end.1 < -snap {
            let is_doubled = self.links[end.0 as usize].opposite == outside.0;
            self.divide(end.0, end.1 / (end.1 - beyond.1));
            (!is_doubled).then_some(end.0)?
        } else {
            inside.0
        };
        if start.1 < -snap {
            self.divide(outside.0, outside.1 / (outside.1 - start.1));
        }
        Some(self.join([leaving, outside.0]))
    }

    /// Puts a vertex part of the way along a half-edge, which then ends there.
    #[inline]
    fn divide(&mut self, index: u32, share: f64) {
        let (fresh, vertex) = (self.links.len() as u32, self.points.len() as u32);
        let halves = [index, self.links[index as usize].opposite];
        let [a, b] = halves.map(|half| self.points[self.links[half as usize].from as usize]);
        self.points.push(a + (b - a) * share);
        for (side, share) in [(0, share), (1, 1.0 - share)] {
            let Link { next, normal, .. } = self.links[halves[side] as usize];
            let normal = normal + (self.links[next as usize].normal - normal) * share as f32;
            self.links.push(Link { from: vertex, next, opposite: halves[1 - side], normal });
            let half = &mut self.links[halves[side] as usize];
            (half.next, half.opposite) = (fresh + side as u32, fresh + 1 - side as u32);
        }
    }

    /// Joins the ends of two half-edges of one face. Returns the faces that each is then in.
    #[inline]
    fn join(&mut self, halves: [u32; 2]) -> [u32; 2] {
        let fresh = self.links.len() as u32;
        let nexts = halves.map(|half| self.links[half as usize].next);
        for side in 0..2 {
            let (next, opposite) = (nexts[1 - side], fresh + 1 - side as u32);
            self.links.push(Link { next, opposite, ..self.links[nexts[side] as usize] });
            self.links[halves[side] as usize].next = fresh + side as u32;
        }
        halves
    }
}
