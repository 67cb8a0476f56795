namespace EmFunctional.Models;

// What a floor under the variances adds to normal components, apart from its place in the M-step.
internal partial record NormalFamily
{
    /// <summary>A warning lists at most this many columns.</summary>
    private const int MostColumnsNamed = 6;

    /// <summary>The floor as a share of each column's variance, or zero for none.</summary>
    public double FloorShare { get; init; }

    /// <summary>The floor itself, once the family has been adapted to data.</summary>
    public VarianceFloor? Floor { get; init; }

    /// <summary>Says where the floor binds. The parameters that it restrains have no standard errors.</summary>
    internal override IEnumerable<Warning> BoundaryWarnings(ValueList<NormalParameters> components, ComponentNoun noun)
    {
        var columns = Encoded.Names;
        if (Floor is null)
            yield break;

        foreach (var (k, component) in components.Take(form.IsPooled ? 1 : components.Count).Index())
        {
            string[] binding = [.. Floor.BindingColumns(component.Covariance).Select(j => columns[j])];
            if (binding.Length == 0)
                continue;

            var subject = form.IsPooled ? "The shared covariance" : noun.Numbered(k);
            var message =
                $"{subject} is on the variance floor in {Listed(binding)}, so the floor sets its spread there.";
            if (!form.IgnoresUnits && columns.Count > 1)
                message += $" Under {structure.Word()} every axis has the floor of the widest column.";

            yield return new(WarningKind.Boundary, message) { Parameters = [.. Restrained(k, binding, columns.Count)] };
        }
    }

    private static string Listed(string[] columns)
    {
        var named = string.Join(", ", columns.Take(MostColumnsNamed));
        return columns.Length > MostColumnsNamed ? $"{named} and {columns.Length - MostColumnsNamed} more" : named;
    }

    /// <summary>The parameters that cannot move freely when component k is on the floor in some columns.</summary>
    private IEnumerable<string> Restrained(int k, string[] binding, int d) =>
        form.Code switch
        {
            "EII" => ["variance"],
            "VII" => [$"variance[{k + 1}]"],
            "EEI" => binding.Select(column => $"variance[{column}]"),
            "VVI" => binding.Select(column => $"variance[{k + 1},{column}]"),
            "EEE" => ["cov"],
            "VVV" => [$"cov[{k + 1}]"],
            _ => new PartlySharedBlocks(form, d).Names,
        };

    /// <summary>A sample of the rows keeps the floor of the whole, so that its estimates are valid there.</summary>
    private Either<EmError, Family<NormalParameters>> WithFloorOf(Dataset data)
    {
        if (Floor?.Variances.Count == data.ColumnCount)
            return data.Observed().Map(_ => (Family<NormalParameters>)this);

        return VarianceFloor
            .Of(FloorShare, data, form)
            .Map(Family<NormalParameters> (floor) => this with { Floor = floor });
    }

    /// <summary>
    /// How many roundings a covariance may be off the floor, where the likelihood has a slope. Each column adds its
    /// variance inflation factor. A rounded angle also mixes the widest column into the narrowest.
    /// </summary>
    private double ErrorOfFloor(Covariance covariance)
    {
        if (Floor is null)
            return 0;

        var inflation = covariance.Matrix.Diagonal().Dot(covariance.Precision.Diagonal());
        var deviations = covariance.StandardDeviations;
        var hasAngles = form.IsPartlyShared && !form.IsDiagonal;
        return inflation + (hasAngles ? deviations.Max() / deviations.Min() : 0);
    }

    private void RequireAboveFloor(ValueList<NormalParameters> components)
    {
        if (Floor is null || Floor.Variances.Count != components[0].Mean.Count)
            return;

        if (components.Any(component => Floor.RulesOut(component.Covariance)))
            throw new EmException(new EmError.InvalidParameters("A covariance is below the variance floor."));
    }

    /// <summary>
    /// Coordinates that lead below the floor stand for nearby covariances on it, so that an extrapolation can follow
    /// the floor. Those are the estimates from rows that have the given covariances.
    /// </summary>
    private ValueList<NormalParameters> RaisedToFloor(ValueList<NormalParameters> components)
    {
        if (Floor is null || components.All(component => Floor.Admits(component.Covariance)))
            return components;

        ValueList<Moments> moments = [.. components.Select(own => new Moments(1, own.Mean, own.Covariance.Matrix))];
        return Update(new(PartStatistics.Of(moments), ComponentNoun.Component), components).OrThrow();
    }
}
