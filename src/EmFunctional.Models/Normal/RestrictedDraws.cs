namespace EmFunctional.Models;

/// <summary>
/// Draws a table's missing values under <see cref="ImputationRules"/>. A row is filled in stages: each categorical
/// variable in turn, then the bounded columns, and then the rest. Each stage is drawn given what was observed or drawn
/// before it, and averaged over what is still missing.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="p">The parameters.</param>
/// <param name="rules">The categories and the bounds.</param>
internal sealed class RestrictedDraws(Dataset data, NormalParameters p, ImputationRules rules)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly Dictionary<int, Stage[]> stagesOfPattern = [];

    /// <summary>The rows that the parameters were estimated from.</summary>
    public double FittedRows { get; init; } = data.TotalWeight;

    /// <summary>Draws some of a row's missing values into it.</summary>
    private delegate void Stage(double[] row, Random random);

    /// <summary>The completed table.</summary>
    public Dataset Table(Random random)
    {
        var columns = Array.ConvertAll(data.Columns, column => new double[column.Length]);
        for (var i = 0; i < data.RowCount; i++)
        {
            foreach (var (j, value) in Completed(i, random).Index())
                columns[j][i] = value;
        }
        return data.WithColumns(columns, data.Names);
    }

    /// <summary>The moments of the completed rows, which are drawn anew for each time that they count.</summary>
    public Moments Statistics(Random random)
    {
        var sums = new MomentSums(data.ColumnCount);
        for (var i = 0; i < data.RowCount; i++)
        {
            // A complete row is the same each time.
            var mostAtOnce = StagesOf(i).Length == 0 ? data.Weight(i) : 1;
            for (var remaining = data.Weight(i); remaining > 0; remaining -= mostAtOnce)
                sums.Add(Completed(i, random), Math.Min(remaining, mostAtOnce));
        }
        return sums.ToMoments();
    }

    private double[] Completed(int i, Random random)
    {
        var row = data.Row(i).ToArray();
        foreach (var stage in StagesOf(i))
            stage(row, random);
        return row;
    }

    /// <summary>The stages are factored once for each pattern.</summary>
    private Stage[] StagesOf(int row)
    {
        var pattern = patterns.OfRow[row];
        if (!stagesOfPattern.TryGetValue(pattern, out var stages))
        {
            stages = [.. Stages(patterns.Missing[pattern])];
            stagesOfPattern[pattern] = stages;
        }
        return stages;
    }

    private IEnumerable<Stage> Stages(int[] missingAtFirst)
    {
        var missing = missingAtFirst;
        foreach (var variable in rules.Categories.Where(variable => missingAtFirst.Contains(variable.Columns[0])))
        {
            var categories = new CategoryDraw(variable, p, FittedRows);
            yield return StageOf(variable.Columns, missing, categories.Draw);
            missing = [.. missing.Except(variable.Columns)];
        }

        var bounds = Array.FindAll(rules.Bounds, own => missingAtFirst.Contains(own.Column));
        if (bounds.Length > 0)
        {
            var columns = Array.ConvertAll(bounds, own => own.Column);
            yield return StageOf(columns, missing, new BoundedDraw(bounds).Draw);
            missing = [.. missing.Except(columns)];
        }

        if (missing.Length > 0)
        {
            var rest = new Conditional(p.Covariance, missing);
            yield return (row, random) => rest.Draw(row, p.Mean.AsSpan(), random);
        }
    }

    /// <param name="columns">The columns to draw.</param>
    /// <param name="missing">Those and any others that are still missing.</param>
    /// <param name="draw">The columns' mean and covariance given the known values → their values.</param>
    private Stage StageOf(int[] columns, int[] missing, Func<RealVector, Covariance, Random, RealVector> draw)
    {
        var conditional = new Conditional(p.Covariance, missing);
        var ofRow = conditional.CovarianceOfRow();
        var block = RealMatrix.Generate(columns.Length, columns.Length, (a, b) => ofRow[columns[a], columns[b]]);
        var covariance = Covariance.FromMatrix(block).OrThrow();

        return (row, random) =>
        {
            conditional.Fill(row, p.Mean.AsSpan());
            var mean = RealVector.Generate(columns.Length, a => row[columns[a]]);
            foreach (var (a, value) in draw(mean, covariance, random).Index())
                row[columns[a]] = value;
        };
    }
}
