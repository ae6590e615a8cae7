//! Cutting a closed mesh by planes, so that it stays closed.
//!
//! Every decision is made once for each vertex, as its rank among the planes, and every cut once
//! for each edge. Two faces therefore cannot disagree about the edge that they share.

use rustc_hash::FxHashMap;

use super::{Mesh, Normal, Vec3, loops, narrow, sides, unit};

/// Parallel planes: the points `p` where `normal · p` is one of the ascending `levels`.
struct Planes<'a> {
    normal: Vec3,
    levels: &'a [f64],
    /// A vertex this close to a plane is on it. Without this, rounding would shave slivers off
    /// every face that lies in a plane.
    snap: f64,
}

impl Planes<'_> {
    /// 2k + 1 on plane k, and 2k in slab k, which lies between planes k − 1 and k.
    fn rank(&self, p: Vec3) -> u32 {
        let height = self.normal.dot(&p);
        let slab = self.levels.partition_point(|&level| level < height - self.snap);
        let on_plane = self.levels.get(slab).is_some_and(|&level| level <= height + self.snap);
        2 * slab as u32 + u32::from(on_plane)
    }
}

#[derive(Clone, Copy)]
struct Corner {
    vertex: u32,
    normal: Normal,
}

struct Slicer<'a> {
    planes: Planes<'a>,
    source: &'a Mesh,
    result: Mesh,
    ranks: Vec<u32>,
    /// For an edge from its lower end to its upper, the first of the vertices that cut it.
    cuts: FxHashMap<(u32, u32), u32>,
    /// The face in hand, with the cuts on its edges.
    ring: Vec<Corner>,
    /// The ring's edges, as (slab, position in the ring).
    edges: Vec<(u32, u32)>,
    piece: Vec<Corner>,
}

impl<'a> Slicer<'a> {
    /// Cuts every face, and keeps the pieces in slabs up to `last_slab`.
    fn run(source: &'a Mesh, planes: Planes<'a>, last_slab: u32) -> Self {
        let mut ranks = Vec::with_capacity(2 * source.vertices.len());
        ranks.extend(source.vertices.iter().map(|&p| planes.rank(p)));
        let mut slicer = Self {
            ranks,
            result: source.emptied(2),
            planes,
            source,
            cuts: FxHashMap::with_capacity_and_hasher(
                source.vertices.len() / 2,
                Default::default(),
            ),
            ring: Vec::with_capacity(64),
            edges: Vec::with_capacity(64),
            piece: Vec::with_capacity(64),
        };
        for face in source.faces() {
            let ranks = source.corners[face.clone()].iter().map(|&v| slicer.ranks[v as usize]);
            let (low, high) = ranks.fold((u32::MAX, 0), |(low, high), r| (low.min(r), high.max(r)));
            let top_slab = high / 2;
            if low.div_ceil(2) < top_slab {
                slicer.build_ring(face);
                slicer.emit_pieces(top_slab, last_slab);
            } else if top_slab <= last_slab {
                slicer.result.push_face(source.corners[face.clone()].iter().copied());
                slicer
                    .result
                    .normals
                    .extend_from_slice(source.normals.get(face).unwrap_or_default());
            }
        }
        slicer
    }

    fn build_ring(&mut self, face: std::ops::Range<usize>) {
        let source = self.source;
        let corner = |c: usize| Corner {
            vertex: source.corners[c],
            normal: source.normals.get(c).copied().unwrap_or_default(),
        };
        self.ring.clear();
        for c in face.clone() {
            let (from, to) =
                (corner(c), corner(if c + 1 == face.end { face.start } else { c + 1 }));
            self.ring.push(from);
            let first_cut = self.ring.len();
            if self.ranks[from.vertex as usize] < self.ranks[to.vertex as usize] {
                self.cut_edge(from, to);
            } else {
                self.cut_edge(to, from);
                self.ring[first_cut..].reverse();
            }
        }
    }

    /// Appends to the ring the points where planes cross an edge, from its lower end up.
    fn cut_edge(&mut self, lower: Corner, upper: Corner) {
        let [from, to] = [lower.vertex as usize, upper.vertex as usize];
        let crossed = self.ranks[from].div_ceil(2)..self.ranks[to] / 2;
        if crossed.is_empty() {
            return;
        }
        let [a, b] = [from, to].map(|v| self.source.vertices[v]);
        let [low, high] = [a, b].map(|p| self.planes.normal.dot(&p));
        let fresh = self.result.vertices.len() as u32;
        let first = *self.cuts.entry((lower.vertex, upper.vertex)).or_insert(fresh);
        for (vertex, plane) in (first..).zip(crossed) {
            let t = (self.planes.levels[plane as usize] - low) / (high - low);
            if first == fresh {
                self.result.push_vertex(a + (b - a) * t);
                self.ranks.push(2 * plane + 1);
            }
            self.ring.push(Corner { vertex, normal: lower.normal.lerp(&upper.normal, t as f32) });
        }
    }

    /// Gives each edge of the ring to exactly one slab, and closes each slab's edges into a face.
    fn emit_pieces(&mut self, top_slab: u32, last_slab: u32) {
        let count = self.ring.len();
        let rank = |i: usize| self.ranks[self.ring[if i == count { 0 } else { i }].vertex as usize];
        self.edges.clear();
        self.edges.extend(
            (0..count).map(|i| (((rank(i) + rank(i + 1) + 2) / 4).min(top_slab), i as u32)),
        );
        self.edges.sort_unstable();
        for edges in self.edges.chunk_by(|a, b| a.0 == b.0).filter(|edges| edges[0].0 <= last_slab)
        {
            self.piece.clear();
            for (k, &(_, i)) in edges.iter().enumerate() {
                let end = if i as usize + 1 == count { 0 } else { i as usize + 1 };
                self.piece.push(self.ring[i as usize]);
                if edges.get(k + 1).unwrap_or(&edges[0]).1 as usize != end {
                    self.piece.push(self.ring[end]);
                }
            }
            self.result.push_face(self.piece.iter().map(|corner| corner.vertex));
            if !self.source.normals.is_empty() {
                self.result.normals.extend(self.piece.iter().map(|corner| corner.normal));
            }
        }
    }

    /// The loops of edges on the first plane that have lost their opposites, reversed.
    fn rims(&self) -> Vec<Vec<u32>> {
        let edges = self.result.faces().flat_map(|face| sides(&self.result.corners[face]));
        let on_plane = |vertex: u32| self.ranks[vertex as usize] == 1;
        loops(
            edges.filter(|&(from, to)| on_plane(from) && on_plane(to)).map(|(from, to)| (to, from)),
        )
    }
}

impl Mesh {
    /// Cuts the faces where `normal · p` is one of the ascending `levels`, give or take `snap`.
    pub fn sliced(self, normal: Vec3, levels: &[f64], snap: f64) -> Self {
        let (low, high) = self.heights(normal);
        let count_below = |height: f64| levels.partition_point(|&level| level < height);
        let levels =
            &levels[count_below(low + snap)..count_below(high - snap).max(count_below(low + snap))];
        if levels.is_empty() {
            self
        } else {
            Slicer::run(&self, Planes { normal, levels, snap }, u32::MAX).result
        }
    }

    /// The part of the solid where `normal · p ≤ offset`, capped.
    pub fn clipped(self, normal: Vec3, offset: f64, snap: f64) -> Self {
        let (low, high) = self.heights(normal);
        if high <= offset + snap {
            return self;
        }
        if low >= offset - snap {
            return Self::default();
        }
        let levels = [offset];
        let slicer = Slicer::run(&self, Planes { normal, levels: &levels, snap }, 0);
        let rims = slicer.rims();
        let mut mesh = slicer.result;
        for rim in rims {
            mesh.push_cap(&rim, unit(normal));
        }
        mesh.compacted()
    }

    fn heights(&self, normal: Vec3) -> (f64, f64) {
        let heights = self.vertices.iter().map(|p| normal.dot(p));
        heights.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), h| (low.min(h), high.max(h)))
    }

    /// Fills a flat loop. One that is not convex gets a fan, whose triangles may overlap and face
    /// either way: their winding numbers still sum to the loop's.
    fn push_cap(&mut self, rim: &[u32], normal: Vec3) {
        let count = rim.len();
        let turn = |mesh: &Self, corners: [usize; 3]| {
            let [a, b, c] = corners.map(|i| mesh.vertices[rim[i % count] as usize]);
            (b - a).cross(&(c - b)).dot(&normal) + 1e-12 * (b - a).norm() * (c - b).norm()
        };
        let convex = (0..count)
            .all(|i| turn(self, [i, i + 1, i + 2]) >= 0.0 && turn(self, [0, i, i + 1]) >= 0.0);
        let push = |mesh: &mut Self, vertices: &[u32], normal: Vec3| {
            mesh.push_face(vertices.iter().copied());
            if !mesh.normals.is_empty() {
                mesh.normals.resize(mesh.corners.len(), narrow(normal));
            }
        };
        if convex {
            return push(self, rim, normal);
        }
        for i in 1..count - 1 {
            let side = turn(self, [0, i, i + 1]).signum();
            push(self, &[rim[0], rim[i], rim[i + 1]], normal * side);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::shape::{block, prism};

    #[test]
    fn slicing_keeps_the_solid_and_leaves_each_face_in_one_slab() {
        let levels = [0.0, 0.25, 0.5, 1.0, 1.5];
        for normal in [Vec3::x(), Vec3::new(1.0, 1.0, 0.0), Vec3::new(0.3, 0.9, 0.7)] {
            let mesh = block().sliced(normal, &levels, 1e-12);
            assert!(mesh.opposites().is_some());
            assert!((mesh.volume() - 1.0).abs() < 1e-14);
            for face in mesh.faces() {
                let heights: Vec<f64> = face.map(|c| normal.dot(&mesh.position(c))).collect();
                let straddles = |level: &f64| {
                    heights.iter().any(|h| *h < level - 1e-9)
                        && heights.iter().any(|h| *h > level + 1e-9)
                };
                assert!(!levels.iter().any(straddles));
            }
        }
    }

    #[test]
    fn clipping_caps_the_cut() {
        // Through three vertices of the cube, and half way up a square pyramid of volume 2/3.
        let corner = block().clipped(Vec3::repeat(1.0), 1.0, 1e-12);
        let tip = prism([1.0, 0.0], 4).clipped(-Vec3::z(), -0.5, 1e-12);
        for (mesh, volume) in [(corner, 1.0 / 6.0), (tip, 1.0 / 12.0)] {
            assert!(mesh.opposites().is_some());
            assert!((mesh.volume() - volume).abs() < 1e-14);
        }
    }
}
