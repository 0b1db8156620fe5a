//! The ratios as bars on a logarithmic scale, in SVG.

const LABELS: f64 = 370.0;
const DECADE: f64 = 110.0;
const ROW: f64 = 22.0;
const TOP: f64 = 34.0;

pub fn bars(ratios: &[(String, f64)]) -> String {
    let least = ratios.iter().map(|(_, ratio)| ratio.log10().floor()).fold(0.0, f64::min);
    let most = ratios.iter().map(|(_, ratio)| ratio.log10().ceil()).fold(1.0, f64::max);
    let place = |decades: f64| LABELS + (decades - least) * DECADE;
    let (width, bottom) = (place(most) + 50.0, TOP + ROW * ratios.len() as f64);
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}'>{text}</text>")
    };
    let mut lines = vec![
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{}' font-family='sans-serif' font-size='12'>",
            bottom + 28.0
        ),
        "<rect width='100%' height='100%' fill='white'/>".to_owned(),
        text(width / 2.0, 20.0, "middle", "The peer's time divided by torwit's"),
    ];
    for decade in least as i32..=most as i32 {
        let x = place(decade.into());
        lines.push(format!("<path d='M{x} {TOP}V{bottom}' stroke='#ccc'/>"));
        lines.push(text(x, bottom + 16.0, "middle", &10f64.powi(decade).to_string()));
    }
    for (index, (job, ratio)) in ratios.iter().enumerate() {
        let (y, even, end) = (TOP + ROW * (index as f64 + 0.5), place(0.0), place(ratio.log10()));
        let colour = if *ratio < 1.0 { "#c8602c" } else { "#2c6ca8" };
        lines.push(format!("<path d='M{even} {y}H{end:.0}' stroke='{colour}' stroke-width='14'/>"));
        lines.push(text(LABELS - 8.0, y + 4.0, "end", job));
        lines.push(text(
            end.max(even) + 5.0,
            y + 4.0,
            "start",
            &format!("{ratio:.*}", (1.0 - ratio.log10().floor()).max(0.0) as usize),
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}
