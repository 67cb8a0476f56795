using System.Runtime.CompilerServices;

namespace EmFunctional.Files;

/// <summary>
/// Finds the rows that summarise others, wherever they stand. Rows labelled "Total", "Average" and so on are such if
/// their numbers bear that out, and if that is so for every row with the label, since it may also be a category. A
/// first or last row needs no label if all its numbers are the sums of the others.
/// </summary>
internal sealed class SummaryRows(Part part)
{
    /// <summary>A spreadsheet adds exact values and saves rounded ones, so a total may be off by this share.</summary>
    private const double RoundingShare = 1e-3;

    /// <summary>With fewer terms a row may be their sum by chance, as in 1, 2, 3, 6, so it needs a label.</summary>
    private const int FewestTermsWithoutLabel = 8;

    private IEnumerable<double[]> Numbers =>
        from column in part.Columns
        where !column.Heading.IsRowLabel && !column.IsText
        select column.Contents.Numbers;

    /// <summary>The table without them, with a note.</summary>
    public Part LeftOut(Reading reading)
    {
        // Where columns are read only when needed, just the first of text is looked at.
        var firstText = Array.Find(part.Columns, column => column.Stated == ColumnType.Text);
        var inHand = part.Columns.Where(column => column.UnreadBytes == 0 || column == firstText);
        Label[] labels =
        [
            .. from column in inHand
            from cell in column.Contents.SummaryLabels
            select new Label(column, cell.Row, cell.Text),
        ];

        var rows = labels.Length > 0 ? BorneOut(labels) : [];
        rows = rows.Count > 0 ? rows : [.. new[] { 0, part.Count - 1 }.Where(IsSumOfOthers)];

        string Place(int row) => $"on {part.Place(row)} of {reading.Name}";
        if (Array.FindAll(labels, label => label.IsPlainTotal && !rows.Contains(label.Row)) is [var doubted])
            reading.Note($"\"{doubted.Text}\" {Place(doubted.Row)} was taken as data. If it is a sum, remove it.");
        if (rows.Count == 0)
            return part;

        var leftOut = rows.Count > 1 ? $"was left out with {rows.Count - 1} more like it" : "was left out";
        reading.Note($"The row {Place(rows.Min())} holds totals, and {leftOut}. If it is data, pass --keep-last-rows.");
        return part.Take([.. Enumerable.Range(0, part.Count).Where(row => !rows.Contains(row))]);
    }

    /// <summary>Whether a number is a sum or a mean, to the decimals that it shows.</summary>
    private static bool Agree(double shown, double exact)
    {
        var rounding =
            double.IsInteger(shown) ? 0
            : Math.Round(shown, 1) == shown ? 0.05
            : 0.005;
        return double.IsNormal(exact) && Math.Abs(shown - exact) <= Math.Max(RoundingShare * Math.Abs(exact), rounding);
    }

    /// <summary>
    /// Whether a row's number is the sum or the mean of those on one side, up to some edge or the end.
    /// </summary>
    /// <param name="numbers">A column.</param>
    /// <param name="row">The row.</param>
    /// <param name="way">1 for downwards, and −1 for upwards.</param>
    /// <param name="edges">The rows that are not counted, and at which a block may end.</param>
    /// <param name="asMean">Whether it is to be the mean.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsOfBlock(double[] numbers, int row, int way, HashSet<int> edges, bool asMean)
    {
        var sum = 0.0;
        var terms = 0;
        for (var other = row + way; other >= 0 && other < numbers.Length; other += way)
        {
            var isEdge = edges.Count > 0 && edges.Contains(other);
            if (isEdge && Agree(numbers[row], asMean ? sum / terms : sum))
                return true;
            if (isEdge || double.IsNaN(numbers[other]))
                continue;
            sum += numbers[other];
            terms++;
        }
        return Agree(numbers[row], asMean ? sum / terms : sum);
    }

    private HashSet<int> BorneOut(Label[] labels)
    {
        // A name such as "Total Fitness" is data, so the rows are also summed with those in.
        HashSet<int> labelled = [.. labels.Select(label => label.Row)];
        HashSet<int> plain = [.. labels.Where(label => label.IsPlain).Select(label => label.Row)];
        bool IsBorneOut(Label label) =>
            CannotBeData(label)
            || (label.IsOfSumOrMean && (Summarises(label.Row, labelled) || Summarises(label.Row, plain)));

        var alike = labels.GroupBy(label => (label.Column, label.Kind)).ToArray();
        HashSet<int> found =
        [
            .. alike.Where(same => same.All(IsBorneOut)).SelectMany(same => same).Select(label => label.Row),
        ];

        // A label that is used once, such as "Max", is borne out by standing with others that are.
        bool Joins(int row, int way) =>
            Enumerable.InfiniteSequence(row, way).TakeWhile(labelled.Contains).Any(found.Contains);
        var columns = labels
            .Where(label => found.Contains(label.Row) && label.IsOfSumOrMean)
            .Select(label => label.Column)
            .ToHashSet();
        var single =
            from same in alike
            where same.Count() == 1 && same.First().IsPlain && columns.Contains(same.Key.Column)
            select same.First().Row;
        return [.. found, .. single.Where(row => Joins(row, -1) || Joins(row, 1))];
    }

    /// <summary>"Total" is no category among numbers or dates, nor in a row that lacks the other categories.</summary>
    private bool CannotBeData(Label label)
    {
        bool Lacks(Column column) =>
            column is { UnreadBytes: 0, IsText: true } && Cells.IsMissing(column.Contents.Numbers[label.Row]);

        var contents = label.Column.Contents;
        var isAmongNumbers = contents.TextCount == contents.SummaryLabels.Length && contents.NumberCount > 0;
        return label.IsPlainTotal
            && (isAmongNumbers || label.Column.Type == ColumnType.Date || part.Columns.Any(Lacks));
    }

    /// <summary>One sum is enough. A value may well be near a mean, so half of them must be.</summary>
    private bool Summarises(int row, HashSet<int> edges)
    {
        double[][] filled = [.. Numbers.Where(numbers => !double.IsNaN(numbers[row]))];
        int Agreeing(bool asMean) =>
            filled.Count(numbers =>
                IsOfBlock(numbers, row, -1, edges, asMean) || IsOfBlock(numbers, row, 1, edges, asMean)
            );

        return Agreeing(asMean: false) > 0 || (filled.Length > 0 && 2 * Agreeing(asMean: true) >= filled.Length);
    }

    /// <summary>
    /// A sum that is no larger than its terms, as the zero of a centred column is, could be data too.
    /// </summary>
    private bool IsSumOfOthers(int row)
    {
        var terms = 0;
        foreach (var numbers in Numbers.Where(numbers => numbers[row] is not (0 or double.NaN)))
        {
            if (!IsOfBlock(numbers, row, way: row == 0 ? 1 : -1, edges: [], asMean: false))
                return false;

            var others = numbers.Where((value, other) => other != row && value is not (0 or double.NaN));
            terms += others.All(value => Math.Abs(value) < Math.Abs(numbers[row])) ? others.Count() : 0;
        }
        return terms >= FewestTermsWithoutLabel;
    }

    private sealed record Label(Column Column, int Row, string Text)
    {
        public bool IsPlain => SummaryLabel.Plain().IsMatch(Text);

        public bool IsPlainTotal => SummaryLabel.Plain().Match(Text).Groups["total"].Success;

        public bool IsOfSumOrMean => !SummaryLabel.Plain().Match(Text).Groups["other"].Success;

        /// <summary>What labels of one kind share: all their text, or else their word.</summary>
        public string Kind => IsPlain ? Text : $"… {SummaryLabel.WithGroup().Match(Text).Groups["word"]}";
    }
}
