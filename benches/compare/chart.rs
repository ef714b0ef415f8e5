//! The rows that have a target, as an SVG bar chart.

use crate::table::Row;

const LEFT: f64 = 400.0;
const TOP: f64 = 56.0;
const ROW: f64 = 22.0;
/// Pixels for a ratio of one.
const UNIT: f64 = 90.0;
const LONGEST: f64 = 5.0;

pub fn draw(rows: &[Row]) -> String {
    let bars: Vec<String> = (rows.iter())
        .filter_map(|row| Some((row, row.times.as_ref()?.ratios[1], row.target.ratio?)))
        .enumerate()
        .map(|(n, (row, ratio, target))| bar(row, ratio, target, TOP + ROW * n as f64))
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
<text x="12" y="40">The dashed line is the peer. The black tick is the target, and an orange bar misses it.</text>
{bars}<path d="M{even} {TOP}V{height}" stroke="#555" stroke-dasharray="3"/>
</svg>
"##
    )
}

fn bar(row: &Row, ratio: f64, bound: f64, top: f64) -> String {
    let label = format!("{} / {}", row.work.replace('`', ""), row.peer);
    let label = label.replace('&', "&amp;").replace('<', "&lt;");
    let colour = if ratio <= bound { "#4c86b8" } else { "#e08a2e" };
    let (length, tick) = (UNIT * ratio.min(LONGEST), LEFT + UNIT * bound);
    let (before, after, baseline) = (LEFT - 8.0, tick.max(LEFT + length) + 6.0, top + 12.0);
    let figure = if ratio < 0.01 {
        "under 0.01".to_owned()
    } else {
        format!("{ratio:.2}")
    };
    format!(
        r#"<text x="{before}" y="{baseline}" text-anchor="end">{label}</text>
<rect x="{LEFT}" y="{top}" width="{length:.1}" height="16" fill="{colour}"/>
<path d="M{tick:.1} {top}v16" stroke="black" stroke-width="2"/>
<text x="{after:.1}" y="{baseline}">{figure}</text>
"#
    )
}
