//! The main rows, as an SVG bar chart.

use crate::table::Row;

const LEFT: f64 = 480.0;
const TOP: f64 = 56.0;
const ROW: f64 = 22.0;
/// Pixels for a ratio of one.
const UNIT: f64 = 90.0;
const LONGEST: f64 = 5.0;

pub fn draw(rows: &[Row]) -> String {
    let bars: Vec<String> = (rows.iter())
        .filter(|row| row.is_charted)
        .filter_map(|row| Some((row, row.times.as_ref()?.ratios[1])))
        .enumerate()
        .map(|(n, (row, ratio))| bar(row, ratio, TOP + ROW * n as f64))
        .collect();
    let (width, height) = (
        LEFT + UNIT * LONGEST + 60.0,
        TOP + ROW * bars.len() as f64 + 10.0,
    );
    let (bars, even) = (bars.concat(), LEFT + UNIT);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="22" font-size="15" font-weight="bold">Our time as a multiple of the peer's: shorter is better</text>
<text x="12" y="40">The dashed line is the peer. A bar that reaches the edge is cut off.</text>
{bars}<path d="M{even} {TOP}V{height}" stroke="#555" stroke-dasharray="3"/>
</svg>
"##
    )
}

fn bar(row: &Row, ratio: f64, top: f64) -> String {
    let label = format!("{} / {}", row.work.replace('`', ""), row.peer);
    let label = label.replace('&', "&amp;").replace('<', "&lt;");
    let length = UNIT * ratio.min(LONGEST);
    let (before, after, baseline) = (LEFT - 8.0, LEFT + length + 6.0, top + 12.0);
    let figure = if ratio < 0.01 {
        "under 0.01".to_owned()
    } else {
        format!("{ratio:.2}")
    };
    format!(
        r##"<text x="{before}" y="{baseline}" text-anchor="end">{label}</text>
<rect x="{LEFT}" y="{top}" width="{length:.1}" height="16" fill="#4c86b8"/>
<text x="{after:.1}" y="{baseline}">{figure}</text>
"##
    )
}
