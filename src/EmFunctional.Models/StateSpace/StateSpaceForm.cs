namespace EmFunctional.Models;

/// <summary>
/// What a structure estimates, as blocks of coordinates. In the general structure the first k rows of C stacked on A
/// are those of the identity, and are said to be pinned. It also has no more shocks than columns.
/// </summary>
internal sealed class StateSpaceForm
{
    public const string Beta = "beta";

    private readonly ValueList<string> names;
    private readonly RealVector deviations;

    /// <param name="structure">The structure.</param>
    /// <param name="dimensions">The number of states, where the structure leaves that open.</param>
    /// <param name="season">The steps in a season; 1 for none.</param>
    /// <param name="independentNoise">Whether R is diagonal.</param>
    /// <param name="names">The columns.</param>
    /// <param name="deviations">Their standard deviations.</param>
    public StateSpaceForm(
        StateSpaceStructure structure,
        int dimensions,
        int season,
        bool independentNoise,
        ValueList<string> names,
        RealVector deviations
    )
    {
        this.names = names;
        this.deviations = deviations;
        Structure = structure;
        Drifts = HasCoefficients ? null : new(structure == StateSpaceStructure.Trend, season);
        var states = States = Drifts?.StatesPerColumn * names.Count ?? dimensions;

        ValueList<string> numbers = [.. Enumerable.Range(1, states).Select(i => $"{i}")];
        var noise = new VarianceBlock("noiseVariance", Equation.Observation, First: 0, names, independentNoise);
        var level = new VarianceBlock("levelVariance", Equation.State, First: 0, names);
        var state = new VarianceBlock("stateVariance", Equation.State, First: 0, numbers);
        VarianceBlock[] seasonal =
            season > 1 ? [new("seasonVariance", Equation.State, Drifts!.FirstSeasonal * names.Count, names)] : [];
        Variances = structure switch
        {
            StateSpaceStructure.Level => [noise, level, .. seasonal],
            StateSpaceStructure.Trend =>
            [
                noise,
                level,
                new("slopeVariance", Equation.State, names.Count, names),
                .. seasonal,
            ],
            StateSpaceStructure.General => [noise, state with { Rank = Math.Min(states, names.Count) }],
            _ => [noise, state],
        };
        Coefficients = HasCoefficients ? [.. CoefficientBlocks(numbers).Where(block => block.Places.Length > 0)] : [];
    }

    public StateSpaceStructure Structure { get; }

    public int States { get; }

    /// <summary>Null unless it is a level or a trend.</summary>
    public Drifts? Drifts { get; }

    public ValueList<string> Predictors { get; init; } = [];

    /// <summary>Their standard deviations.</summary>
    public RealVector OfPredictors { get; init; } = [];

    public int Columns => names.Count;

    public bool HasCoefficients => Structure is StateSpaceStructure.General or StateSpaceStructure.Free;

    public VarianceBlock[] Variances { get; }

    /// <summary>With coefficients, the one block of the state's covariance.</summary>
    public VarianceBlock StateVariance => Variances[^1];

    /// <summary>Whether there are more states than shocks, so that the states have no joint density.</summary>
    public bool IsReduced => StateVariance.IsReduced;

    public ValueList<string> VarianceNames => [.. Variances.SelectMany(block => block.Names)];

    public CoefficientBlock[] Coefficients { get; }

    /// <summary>How many of an equation's first rows have their slopes on the state fixed.</summary>
    public int PinnedRows(Equation equation) =>
        (Structure, equation) switch
        {
            (StateSpaceStructure.General, Equation.Observation) => Math.Min(States, Columns),
            (StateSpaceStructure.General, Equation.State) => Math.Max(States - Columns, 0),
            _ => 0,
        };

    /// <summary>An equation's covariance, with each block a function of it and zeros elsewhere.</summary>
    public RealMatrix Assemble(Equation equation, Func<VarianceBlock, RealMatrix> ofBlock)
    {
        var size = equation == Equation.State ? States : Columns;
        var entries = new double[size * size];
        foreach (var block in Variances.Where(block => block.Equation == equation))
        {
            var part = ofBlock(block);
            for (var i = 0; i < block.Size; i++)
            {
                for (var j = 0; j < block.Size; j++)
                    entries[(block.First + i) * size + block.First + j] = part[i, j];
            }
        }
        return RealMatrix.Of(size, size, entries);
    }

    /// <summary>The parameters with every block of variances replaced.</summary>
    public StateSpaceParameters WithVariances(StateSpaceParameters p, Func<VarianceBlock, RealMatrix> ofBlock) =>
        Equations.Both.Aggregate(p, (next, equation) => next.WithCovariance(equation, Assemble(equation, ofBlock)));

    public Coordinates<StateSpaceParameters> ToCoordinates() =>
        Coordinates.Create<StateSpaceParameters>(ToBlocks, FromBlocks);

    /// <summary>
    /// Slopes in every entry of each equation's coefficients and covariance, as slopes in the coordinates.
    /// </summary>
    public RealVector Pack(
        StateSpaceParameters p,
        Func<Equation, RealMatrix> inCoefficients,
        Func<Equation, RealMatrix> inCovariance
    ) =>
        [
            .. Coefficients.SelectMany(block => block.Read(inCoefficients(block.Equation))),
            .. Variances.SelectMany(block =>
                block.PackSlopes(inCovariance(block.Equation), p.CovarianceOf(block.Equation))
            ),
        ];

    /// <summary>Ends the step that is running, unless the parameters are of this form.</summary>
    public void Require(StateSpaceParameters p)
    {
        RequireShape(p);

        bool HasOwnZeros(Equation equation) =>
            Assemble(equation, block => block.Read(p.CovarianceOf(equation))) == p.CovarianceOf(equation);
        if (!Equations.Both.All(HasOwnZeros))
            Refuse("The parameters correlate disturbances that this structure takes as independent.");

        var isDiffuse = p is { Initial: null, IsStationary: false };
        if (IsReduced && !Impulses.Suffice(p.StateCovariance, Columns))
            Refuse($"The state's covariance must have the rank {Columns}. StateSpace.Identified gives it that form.");
        if (HasCoefficients && isDiffuse)
            Refuse("Matrices can be estimated only from a start that is not diffuse.");
        if (!HasCoefficients && !(isDiffuse && HasMatricesOfDrift(p)))
            Refuse("A level or a trend has its own matrices, no offset and a diffuse start.");
    }

    private static void Refuse(string message) => throw new EmException(new EmError.InvalidParameters(message));

    private void RequireShape(StateSpaceParameters p)
    {
        Formulas.RequireCount(p.Offset.Count, Columns, "columns");
        Formulas.RequireCount(p.States, States, "states");
        Formulas.RequireCount(p.Beta?.ColumnCount ?? 0, Predictors.Count, "predictors");
    }

    private bool HasMatricesOfDrift(StateSpaceParameters p) =>
        p.Transition == Drifts!.Transition(Columns)
        && p.Observation == Drifts.Observation(Columns)
        && p.Offset.All(offset => offset == 0);

    private IEnumerable<CoefficientBlock> CoefficientBlocks(ValueList<string> numbers)
    {
        CoefficientBlock Slopes(string name, Equation equation, ValueList<string> rows)
        {
            (int Row, int Column)[] places =
            [
                .. from row in Enumerable.Range(0, rows.Count).Skip(PinnedRows(equation))
                from state in Enumerable.Range(0, States)
                select (row, state),
            ];
            return new(name, equation, places, [.. places.Select(at => $"{rows[at.Row]},{numbers[at.Column]}")]);
        }

        yield return Slopes("transition", Equation.State, numbers);
        yield return Slopes("observation", Equation.Observation, names);
        yield return new("offset", Equation.Observation, [.. names.Select((_, row) => (row, States))], names);
    }

    private Block[] ToBlocks(StateSpaceParameters p)
    {
        RequireShape(p);

        // A coefficient is in the units of its row over those of its input.
        double OfInput(int i) =>
            i == States ? 1 : p.Initial?.Covariance.StandardDeviations[i] ?? deviations[i % Columns];
        Block OfCoefficients(CoefficientBlock block)
        {
            double OfRow(int row) => block.Equation == Equation.State ? OfInput(row) : deviations[row];
            RealVector scale = [.. block.Places.Select(at => OfRow(at.Row) / OfInput(at.Column))];
            return Block
                .Of(block.Name, block.Read(p.Coefficients(block.Equation)))
                .WithScale(scale)
                .WithLabels(block.Labels);
        }

        return
        [
            .. Coefficients.Select(OfCoefficients),
            .. Variances.SelectMany(block =>
                block.ToBlocks(p.CovarianceOf(block.Equation), RealVector.Generate(States, OfInput))
            ),
            .. p.Beta is { } beta ? [OfBeta(beta)] : Array.Empty<Block>(),
        ];
    }

    private Block OfBeta(RealMatrix beta) =>
        Block
            .Of(Beta, RealVector.Of(beta.AsSpan()))
            .WithScale([.. from ofColumn in deviations from ofPredictor in OfPredictors select ofColumn / ofPredictor])
            .WithLabels([
                .. from column in names
                from predictor in Predictors
                select Columns == 1 ? predictor : $"{column},{predictor}",
            ]);

    private StateSpaceParameters FromBlocks(StateSpaceParameters like, IReadOnlyList<Block> blocks)
    {
        var p =
            Predictors.Count == 0
                ? like
                : like with
                {
                    Beta = RealMatrix.Of(Columns, Predictors.Count, blocks[^1].Values.AsSpan()),
                };
        foreach (var (index, block) in Coefficients.Index())
            p = p.WithCoefficients(block.Equation, block.Write(p.Coefficients(block.Equation), blocks[index].Values));

        return WithVariances(p, block => block.FromBlocks(blocks));
    }
}

/// <summary>Some entries of an equation's coefficients, under one name.</summary>
internal sealed record CoefficientBlock(
    string Name,
    Equation Equation,
    (int Row, int Column)[] Places,
    ValueList<string> Labels
)
{
    public RealVector Read(RealMatrix coefficients) =>
        RealVector.Generate(Places.Length, i => coefficients[Places[i].Row, Places[i].Column]);

    public RealMatrix Write(RealMatrix coefficients, RealVector values)
    {
        var entries = coefficients.AsSpan().ToArray();
        for (var i = 0; i < Places.Length; i++)
            entries[Places[i].Row * coefficients.ColumnCount + Places[i].Column] = values[i];
        return RealMatrix.Of(coefficients.RowCount, coefficients.ColumnCount, entries);
    }
}
