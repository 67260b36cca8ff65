//! The results as text, as JSON, and as a table of every threshold.

use std::io::{self, Write};

use serde_json::json;

use super::histogram::Class;
use super::statistics::{Cut, Evaluation};

/// The cuts of the greatest TSS, of the greatest kappa, and nearest to the ideal corner.
fn best_cuts(evaluation: &Evaluation) -> [Cut; 3] {
    [Cut::tss, Cut::kappa, |cut: &Cut| -cut.distance()].map(|merit| evaluation.best(merit))
}

pub fn plain(evaluations: &[Evaluation], out: &mut impl Write) -> io::Result<()> {
    for (index, evaluation) in evaluations.iter().enumerate() {
        let [tss, kappa, nearest] = best_cuts(evaluation);
        let places = threshold_places(tss.upper - tss.threshold);
        if index > 0 {
            writeln!(out)?;
        }
        writeln!(out, "--- performance {} ---", evaluation.prediction)?;
        writeln!(out, "AUC = {:.4}", evaluation.auc())?;
        writeln!(out, "maximum TSS = {:.4}", tss.tss())?;
        writeln!(out, "maximum kappa = {:.4}", kappa.kappa())?;
        writeln!(out, "threshold maximum TSS = {:.places$}", tss.threshold)?;
        writeln!(out, "threshold maximum kappa = {:.places$}", kappa.threshold)?;
        writeln!(out, "threshold minimum distance to (0,1) = {:.places$}", nearest.threshold)?;
    }
    Ok(())
}

/// Four decimal places, or as many as tell one bin from the next.
fn threshold_places(bin_width: f64) -> usize {
    if bin_width > 0.0 { (1.0 - bin_width.log10()).ceil().max(4.0) as usize } else { 4 }
}

pub fn json(evaluations: &[Evaluation], out: &mut impl Write) -> io::Result<()> {
    let object = |evaluation: &Evaluation| {
        let [tss, kappa, nearest] = best_cuts(evaluation);
        json!({
            "prediction": evaluation.prediction,
            "presences": evaluation.histogram.total(Class::Presence),
            "absences": evaluation.histogram.total(Class::Absence),
            "auc": evaluation.auc(),
            "max_tss": tss.tss(),
            "max_tss_threshold": tss.threshold,
            "max_kappa": kappa.kappa(),
            "max_kappa_threshold": kappa.threshold,
            "min_distance": nearest.distance(),
            "min_distance_threshold": nearest.threshold,
        })
    };
    serde_json::to_writer_pretty(&mut *out, &evaluations.iter().map(object).collect::<Vec<_>>())?;
    writeln!(out)
}

pub fn csv(evaluations: &[Evaluation], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "LB,UB,ID,FP,TP,TN,FN,TPR,FPR,TNR,TSS,kappa,distance,rasterlayer")?;
    for evaluation in evaluations {
        let name = text_cell(&evaluation.prediction);
        for (id, cut) in (1..).zip(evaluation.cuts()) {
            write!(out, "{},{},{id},", cut.threshold, cut.upper)?;
            write!(out, "{},{},", cut.false_positives, cut.true_positives)?;
            write!(out, "{},{},", cut.true_negatives, cut.false_negatives)?;
            write!(out, "{},{},", cut.true_positive_rate(), cut.false_positive_rate())?;
            write!(out, "{},{},", cut.true_negative_rate(), cut.tss())?;
            writeln!(out, "{},{},{name}", cut.kappa(), cut.distance())?;
        }
    }
    Ok(())
}

fn text_cell(text: &str) -> String {
    // A spreadsheet would run such a cell as a formula, quoted or not. An apostrophe marks text.
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
