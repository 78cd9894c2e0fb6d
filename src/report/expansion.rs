//! The expansion's own text, put together from events. Line markers go into it and the source map is
//! made from it here, in one place, so that the map allows for the markers.

use super::line_markers::LineMarkers;
use super::lines::Passage;
use super::source_map::SourceMap;
use super::timeline::{Report, Scene};
use crate::state::Event;

pub struct Expansion<'d> {
    /// What has not been taken yet.
    text: Vec<u8>,
    markers: Option<LineMarkers<'d>>,
    pub map: Option<SourceMap>,
}

impl<'d> Expansion<'d> {
    pub fn new(markers: Option<LineMarkers<'d>>, map: Option<SourceMap>) -> Expansion<'d> {
        Expansion { text: Vec::new(), markers, map }
    }
}

impl Report for Expansion<'_> {
    #[inline]
    fn observe(&mut self, event: &Event, scene: &Scene<'_>) {
        let Some(passage) = Passage::of(event, scene) else { return };
        let mut at = 0;
        while at < passage.text.len() {
            let (origin, mut end) = (passage.origin_at(at), passage.text.len());
            if let Some(markers) = &mut self.markers {
                end = markers.statement_end(passage.text, at);
                if let Some(marker) = markers.before(&passage.text[at..end], origin, scene.sources) {
                    self.text.extend_from_slice(marker);
                    self.map.iter_mut().for_each(SourceMap::skip_line);
                }
            }
            let statement = &passage.text[at..end];
            self.text.extend_from_slice(statement);
            if let Some(map) = &mut self.map {
                map.add(statement, |offset| passage.origin_at(at + offset), scene.sources);
            }
            at = end;
        }
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        if output.is_empty() { std::mem::swap(output, &mut self.text) } else { output.append(&mut self.text) }
    }
}
