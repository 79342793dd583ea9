//! The markup and the data of the wave player, which `player.js` brings to life.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::measure::Fields;
use crate::render::escape::html;

/// The player shows every so many frames, and at most so many nodes.
const FRAME_STRIDE: usize = 2;
const NODES: usize = 256;

/// A player for the labelled `movies`, whose `reference` has this name if they have one; nothing if there are none.
pub fn player(domain: [f64; 2], movies: &[(String, Fields)], reference: Option<&str>) -> String {
    let Some((_, first)) = movies.first() else { return String::new() };
    let values = || movies.iter().flat_map(|(_, movie)| movie.q.iter().chain(&movie.reference).flatten().copied());
    let range = [values().fold(0.0, f64::min), values().fold(0.0, f64::max)];
    let unit = range[1].max(-range[0]).max(f64::MIN_POSITIVE) / f64::from(i16::MAX);

    let movie = |(_, movie): &(String, Fields)| {
        let stride = movie.x.len().div_ceil(NODES);
        // Little-endian 16-bit multiples of the unit, by frame and then node. The least stands for no value.
        let packed = |frames: &[Vec<f64>]| {
            let values = frames.iter().step_by(FRAME_STRIDE).flat_map(|frame| frame.iter().step_by(stride));
            BASE64_STANDARD.encode(
                values
                    .flat_map(|value| {
                        if value.is_nan() { i16::MIN } else { (value / unit).round() as i16 }.to_le_bytes()
                    })
                    .collect::<Vec<_>>(),
            )
        };
        let x: Vec<f64> = movie.x.iter().copied().step_by(stride).collect();
        json!({"from": x.first(), "to": x.last(), "nodes": x.len(), "q": packed(&movie.q), "reference": packed(&movie.reference)})
    };
    let data = json!({"domain": domain, "until": first.times.last(), "range": range, "unit": unit, "movies": movies.iter().map(movie).collect::<Vec<_>>()});
    let options: String = movies.iter().map(|(label, _)| format!("<option>{}</option>", html(label))).collect();
    let key = reference.map(|name| format!("<span class=\"key reference\">{name}</span>")).unwrap_or_default();
    format!(
        "<div class=\"player\">\n<canvas role=\"img\" aria-label=\"The wave against its reference\"></canvas>\n\
         <div class=\"controls\"><button type=\"button\">Play</button>\
         <input type=\"range\" min=\"0\" max=\"{}\" value=\"0\" aria-label=\"Time\"><output></output></div>\n\
         <div class=\"controls\"><select aria-label=\"Case\">{options}</select>\
         <span class=\"key numerical\">numerical</span>{key}</div>\n\
         <script type=\"application/json\">{data}</script>\n</div>\n",
        (first.times.len() - 1) / FRAME_STRIDE
    )
}
