// Every document. All text arrives as strings in JSON; only the program's own formulas are evaluated.
#let data = json(bytes(sys.inputs.data))
#let colour = data.colours.pairs().map(((name, hex)) => (name, rgb("#" + hex))).to-dict()
#let zh = data.language == "zh"
#let latin = if zh { (name: "STIXGeneral", covers: "latin-in-cjk") } else { "STIXGeneral" }
#let song = (latin, "Noto Serif SC", "DejaVu Sans", "STIXGeneral")
#let hei = ("Noto Sans SC", "DejaVu Sans", "STIXGeneral")
// The Chinese fonts have one weight. Hei beside Song is the Chinese bold.
#let heavy(body) = text(font: (latin, ..hei), weight: "bold", body)
#let display(size, body) = if zh {
  text(font: hei, size: size, fill: colour.navy, stroke: size / 50 + colour.navy, body)
} else {
  text(size: size, fill: colour.navy, heavy(body))
}

#let words(spans) = for span in spans {
  if type(span) == str { span } else {
    let (content, italic, level) = span
    let body = if italic { text(font: song, style: "italic", weight: "regular", content) } else { content }
    if level == "long" { content.clusters().map(box).join() } else if level == "sub" { sub(body) } else if level == "sup" { super(body) } else { body }
  }
}

#set document(title: data.metadata.title, author: data.metadata.author, date: if data.dated { auto })
#set text(font: song, size: 10.5pt, lang: data.language, top-edge: 0.8em, bottom-edge: -0.2em, ligatures: false)
#set text(hyphenate: false, cjk-latin-spacing: none)
#set sub(typographic: false, size: 0.7em, baseline: 0.18em)
#set super(typographic: false, size: 0.7em, baseline: -0.38em)
#set par(leading: if zh { 0.6em } else { 0.38em }, spacing: 0.8em)

#let watermark = if data.draft != "" {
  rotate(-40deg, text(size: 110pt, tracking: 0.15em, fill: luma(0, 4.5%), heavy(data.draft)))
}
#set page(
  paper: "a4",
  margin: (x: 25mm, top: 27mm, bottom: 24mm),
  foreground: watermark,
  header: {
    set text(size: 8.5pt, fill: luma(70))
    let mark = if data.marks != () { h(1em) + text(fill: colour.red, heavy(words(data.marks))) }
    block(width: 100%, inset: (bottom: 4pt), stroke: (bottom: 0.5pt + luma(120)), {
      grid(columns: (1fr, auto), column-gutter: 1em, align: bottom, data.running.first(), data.running.last() + mark)
    })
  },
  footer: context {
    let folio = data.folio.replace("@1", str(here().page())).replace("@2", str(counter(page).final().first()))
    align(center, text(size: 8.5pt, fill: luma(70), folio))
  },
)

#show heading: it => block(
  above: if it.level == 1 { 20pt } else { 15pt },
  below: 9pt,
  sticky: true,
  display(if it.level == 1 { 13.5pt } else { 11.5pt }, it.body),
)
#show outline.entry.where(level: 1): set block(above: 0.8em)
#show outline.entry.where(level: 2): set block(above: 0.5em)

#let notice(spans) = if spans != () {
  block(width: 100%, inset: 8pt, above: 12pt, below: 12pt, stroke: 0.8pt + colour.red, {
    align(center, text(size: 9.5pt, fill: colour.red, words(spans)))
  })
}
#let note(spans, sticky: false) = if spans != () {
  set par(leading: 0.35em)
  block(above: 5pt, below: 12pt, sticky: sticky, text(size: 8.5pt, fill: luma(50), words(spans)))
}
#let caption(spans) = align(center, text(size: 9pt, font: if zh { (latin, ..hei) } else { song }, words(spans)))

#let logo = if data.logo != "" { image(bytes(data.logo), format: "svg") }

#let facts(rows, form: false, sticky: false) = if rows != () {
  set text(size: 9.5pt)
  set par(leading: 0.4em)
  block(above: 10pt, below: 12pt, breakable: not form, sticky: sticky, table(
    columns: (28%, 72%),
    align: horizon,
    inset: (x: 6pt, y: if form { 8.5pt } else { 4pt }),
    stroke: 0.4pt + luma(150),
    fill: (x, y) => if x == 0 { colour.shade },
    ..rows.map(((label, value)) => (words(label), words(value))).flatten(),
  ))
}

#let rules = (none, 0.9pt + colour.navy, 0.5pt + colour.navy)
#let hairline = 0.25pt + luma(200)

// The caption is part of the header, so that each page of a long table has it. Marking it as continued
// would need a second layout, and double the time.
#let header(it) = table.header(
  table.cell(colspan: it.shares.len(), inset: (top: 0pt, bottom: if it.caption == () { 0pt } else { 6pt }), caption(it.caption)),
  ..it.header.map(title => table.cell(fill: colour.shade, inset: (y: 4pt), words(title))),
)

#let rows(it, cells, headed: true) = table(
  columns: it.shares.map(share => share * 1fr),
  align: it.centred.map(centred => horizon + if centred { center } else { left }),
  inset: (x: 0.44em, y: if it.form { 0.65em } else { 0.22em }),
  stroke: (x, y) => if it.form and y > 1 {
    (top: rules.at(y, default: 0.4pt + luma(150)), left: if x > 0 { 0.4pt + luma(150) })
  } else { (top: if headed { rules.at(y, default: hairline) }) },
  ..if headed { (header(it),) },
  ..cells.map(((spans, tone, shift)) => {
    let body = if shift == 0 { words(spans) } else if shift > 0 { h(shift * 2em) + words(spans) } else {
      words(spans) + h(shift * -2em)
    }
    if tone == "" { body } else { table.cell(fill: colour.at(tone), if tone == "bad" { heavy(body) } else { body }) }
  }),
)

// Several rows as lines of text, which are spaced by the characters' own widths, and never wrap.
// An inset would make Typst keep a second copy of every letter.
#let band(pieces) = v(0.27em) + block(width: 200%, for (content, tone) in pieces {
  if tone == "" { content } else {
    highlight(fill: colour.at(tone), extent: 0.3em, top-edge: 1.05em, bottom-edge: -0.45em, {
      if tone == "bad" { heavy(content) } else { content }
    })
  }
}) + v(0.27em)

#let long-results(it) = {
  set text(size: it.points * 1pt, kerning: false)
  set par(leading: 0.54em)
  for bands in it.pages {
    block(above: 13pt, below: 5pt, breakable: false, stroke: (bottom: rules.at(1)), {
      set block(spacing: 0pt)
      rows(it, ())
      for each in bands {
        line(length: 100%, stroke: hairline)
        if "text" in each { band(each.text) } else { rows(it, each.cells, headed: false) }
      }
    })
  }
  note(it.note)
}

#let results(it) = block(above: 11pt, below: 11pt, breakable: it.breakable, sticky: it.sticky, {
  set text(size: it.points * 1pt)
  set par(leading: 0.3em)
  set table.cell(breakable: it.tall)
  block(stroke: (bottom: rules.at(1)), rows(it, it.cells))
  note(it.note)
})

#let paragraph(it) = if it.role == "note" { note(it.words, sticky: it.sticky) } else if it.role == "notice" {
  notice(it.words)
} else {
  set par(justify: true)
  set text(cjk-latin-spacing: auto)
  block(width: 100%, sticky: it.sticky, if it.role == "item" {
    list(indent: if zh { 1em } else { 0.5em }, body-indent: 0.65em, words(it.words))
  } else if it.role == "step" {
    list(marker: box(width: 2.5em, align(right, words(it.label))), body-indent: 0.4em, words(it.words))
  } else {
    par(first-line-indent: (amount: if zh { 2em } else { 0em }, all: true), words(it.words))
  })
}

#let signatures(it) = block(above: 4pt, below: 18pt, breakable: false, sticky: it.sticky, {
  let lines = grid(
    columns: if it.seal == () { (auto, 1fr, auto, 38mm) } else { (36mm, 1fr, auto, 26mm) },
    align: bottom,
    inset: (x: 6pt, bottom: 2pt),
    stroke: (x, y) => if calc.odd(x) { (bottom: 0.5pt) },
    ..it.roles.map(role => ({ set par(leading: 0.3em); pad(top: 7pt, words(role)) }, v(12mm), words(it.date), [])).flatten(),
  )
  // A seal goes over the institute's name, and needs no frame.
  if it.seal == () { lines } else {
    grid(columns: (1fr, data.seal_mm * 1mm + 6mm), column-gutter: 4mm, align: horizon, lines, {
      block(width: 100%, inset: (y: 9mm), align(center, words(it.seal)))
    })
  }
})

#if data.cover {
  page(header: none, footer: none, foreground: none, {
    grid(columns: (1fr, auto), words(data.number), if data.marks != () {
      let mark = text(size: 14pt, fill: colour.red, heavy(words(data.marks)))
      box(stroke: 1.2pt + colour.red, inset: (x: 10pt, y: 6pt), mark)
    })
    set align(center)
    v(1fr)
    logo
    v(1fr)
    block(width: 100%, inset: (y: 13mm), stroke: (top: 1.6pt + colour.navy, bottom: 0.6pt + colour.navy), {
      block(below: 9mm, text(size: 17pt, words(data.subject)))
      text(tracking: if zh { 5pt } else { 0pt }, display(if zh { 30pt } else { 26pt }, words(data.title)))
    })
    v(2fr)
    block(width: 125mm, text(size: 11.5pt, grid(
      columns: (auto, 1fr),
      align: (left + bottom, center + bottom),
      inset: (x: 8pt, top: 11pt, bottom: 4pt),
      stroke: (x, y) => if x == 1 { (bottom: 0.4pt + luma(110)) },
      ..data.facts.map(((label, value)) => (heavy(words(label)), words(value))).flatten(),
    )))
    v(2fr)
    notice(data.notice)
    v(0.5fr)
    display(14pt, words(data.author))
    if data.seal != () { block(below: 0pt, inset: (bottom: 10mm), words(data.seal)) }
  })
  if data.contents != "" {
    align(center, block(below: 18pt, display(16pt, data.contents)))
    outline(title: none, depth: 2, indent: 1.5em)
    pagebreak()
  }
} else {
  let name = align(center, {
    if logo != none { block(below: 10pt, logo) }
    block(below: 10pt, display(19pt, words(data.title)))
    block(below: 14pt, text(size: 12pt, words(data.subject)))
  })
  if data.link == "" { name } else {
    let code = link(data.link, image(bytes(data.qr), format: "svg"))
    // It reaches into the margin above, so that a full page does not run over.
    let captioned = pad(top: -3mm, stack(spacing: 2pt, code, text(size: 7.5pt, words(data.qr_caption))))
    block(below: 6pt, grid(columns: (23mm, 1fr, 23mm), align: center + horizon, [], name, captioned))
  }
  notice(data.notice)
  facts(data.facts)
}

#for it in data.blocks {
  if it.kind == "Heading" {
    if it.fresh { pagebreak(weak: true) }
    heading(level: it.level, words(it.number) + h(if it.level == 1 and it.number.at(0).len() == 1 { 1.25em } else { 0.75em }) + " " + words(it.title))
  } else if it.kind == "Paragraph" {
    paragraph(it)
  } else if it.kind == "Formula" {
    block(above: 11pt, below: 11pt, grid(
      columns: (2.5em, 1fr, 2.5em),
      align: (left, center + horizon, right + horizon),
      [], math.equation(block: true, eval(it.math, mode: "math").body), [(#it.number)],
    ))
  } else if it.kind == "Table" {
    if "pages" in it { long-results(it) } else { results(it) }
  } else if it.kind == "Facts" {
    facts(it.rows, form: it.form, sticky: it.sticky)
  } else if it.kind in ("Figure", "Photo") {
    block(above: 12pt, below: 14pt, breakable: false, sticky: it.sticky, width: 100%, {
      let width = if it.kind == "Figure" { 100% } else { auto }
      align(center, block(below: 5pt, image(bytes(it.svg), format: "svg", width: width)))
      caption(it.caption)
    })
  } else {
    signatures(it)
  }
}
#note(data.closing)
#if data.ending != () { block(above: 10pt, width: 100%, align(center, text(size: 9.5pt, words(data.ending)))) }
