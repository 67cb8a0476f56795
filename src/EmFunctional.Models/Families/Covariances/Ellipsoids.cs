namespace EmFunctional.Models;

/// <summary>
/// The covariances of all components while an M-step works on them: each one's axes, and its variances along those.
/// The arrays are changed in place, and belong to that one step.
/// </summary>
/// <param name="Form">What the components share.</param>
/// <param name="Variances">For each component, the diagonal of λₖ Aₖ (d).</param>
/// <param name="Axes">For each component, Dₖᵀ (d × d). With a common orientation they are all one array.</param>
internal sealed record Ellipsoids(CovarianceForm Form, double[][] Variances, double[][] Axes)
{
    /// <summary>
    /// Matrices have a structure when they can be rebuilt from it to this accuracy, as correlations. It allows for
    /// values that were written with seven digits.
    /// </summary>
    private const double StructureTolerance = 1e-6;

    /// <summary>Variances within this share of each other differ by rounding, as those on a floor do.</summary>
    private const double SameVariance = 1e-12;

    public int Count => Variances.Length;

    public int Dimension => Variances[0].Length;

    public static Ellipsoids Of(CovarianceForm form, PrincipalAxes[] components)
    {
        var variances = Array.ConvertAll(components, component => component.Variances());
        return new(
            form,
            variances,
            OwnOrCommon(form.Orientation, components.Length, k => Copy(components[k].Orientation.Axes))
        );
    }

    /// <summary>Unit spheres, whose axes are those of a pooled scatter. An M-step with no past begins here.</summary>
    public static Ellipsoids Spheres(CovarianceForm form, RealMatrix[] scatters)
    {
        var pooled = FromMatrices(form, [scatters.Aggregate((a, b) => a + b)]);
        var variances = Array.ConvertAll(scatters, _ => Array.ConvertAll(pooled.Variances[0], _ => 1.0));
        return new(form, variances, OwnOrCommon<double[]>(form.Orientation, scatters.Length, _ => [.. pooled.Axes[0]]));
    }

    /// <summary>The eigenvectors and eigenvalues of matrices that have the structure, longest axis first.</summary>
    public static Ellipsoids FromMatrices(CovarianceForm form, RealMatrix[] matrices)
    {
        // Common axes are those of any sum. Irrational weights keep its eigenvalues from being equal by symmetry.
        RealMatrix Sum() => matrices.Select((m, k) => m / (m[0, 0] * (k + Math.PI))).Aggregate((a, b) => a + b);
        double[] AxesOf(int k) =>
            form.Orientation switch
            {
                Sharing.Identity => Copy(RealMatrix.Identity(matrices[k].RowCount)),
                Sharing.Equal when matrices.Length > 1 => Eigenvectors(Sum()),
                _ => Eigenvectors(matrices[k]),
            };

        var axes = OwnOrCommon(form.Orientation, matrices.Length, AxesOf);
        double[] VariancesOf(RealMatrix matrix, int k)
        {
            var d = matrix.RowCount;
            return RealMatrix.Of(d, d, InAxes(matrix, axes[k])).Diagonal().ToArray();
        }
        return new Ellipsoids(form, [.. matrices.Select(VariancesOf)], axes).LongestAxisFirst();
    }

    /// <summary>The parts of some covariances. For those that lack the structure they are a rough guess.</summary>
    public static PrincipalAxes[] Decompose(CovarianceForm form, ValueList<NormalParameters> components) =>
        KnownParts(form, components)
        ?? FromMatrices(form, [.. components.Select(component => component.Covariance.Matrix)]).ToParts();

    /// <summary>Whether the covariances share what the form says.</summary>
    public static bool HaveForm(CovarianceForm form, ValueList<NormalParameters> components)
    {
        if (KnownParts(form, components) is not null)
            return true;

        return Decompose(form, components).Index().All(part => Agree(part.Item, components[part.Index].Covariance));
    }

    /// <summary>A W Aᵀ: a symmetric matrix in the axes that are the rows of A.</summary>
    public static double[] InAxes(RealMatrix matrix, double[] axes)
    {
        var d = matrix.RowCount;
        var transposed = RealMatrix.Of(d, d, axes).Transpose().AsSpan();
        var half = SmallMatrix.TransposeTimes(matrix.AsSpan(), transposed, d);
        return SmallMatrix.TransposeTimes(transposed, half, d);
    }

    /// <summary>Whether two axes are equally long, so that any turn in their plane gives the same covariance.</summary>
    public static bool AreTied(double first, double second) => Math.Abs(first - second) <= SameVariance * first;

    /// <summary>The indices from the largest variance down, by insertion. Ties keep their order.</summary>
    public static int[] FallingOrder(double[] variances)
    {
        bool IsLonger(int i, int j) => variances[i] > variances[j] && !AreTied(variances[i], variances[j]);

        var order = new int[variances.Length];
        for (var next = 0; next < order.Length; next++)
        {
            var place = next;
            for (; place > 0 && IsLonger(next, order[place - 1]); place--)
                order[place] = order[place - 1];
            order[place] = next;
        }
        return order;
    }

    /// <summary>λₖ, the geometric mean of a component's variances.</summary>
    public double Volume(int k) => Formulas.GeometricMean(Variances[k]);

    public RealMatrix[] ToMatrices() => [.. Variances.Select((own, k) => PrincipalAxes.Compose(own, Axes[k]))];

    /// <summary>Each component's free numbers. What they share comes from the first, and so is exactly equal.</summary>
    /// <param name="near">Similar components, if the angles must be comparable with theirs.</param>
    public PrincipalAxes[] ToParts(PrincipalAxes[]? near = null)
    {
        var d = Dimension;
        RealVector Shape(int k) => RealVector.Of(Variances[k].AsSpan(0, d - 1)) / Volume(k);
        Orientation Turn(int k) =>
            Form.IsDiagonal
                ? new([], d)
                : Orientation.FromAxes(RealMatrix.Of(d, d, Axes[k]), DistinctAxes(k), near?[k].Orientation.Angles);

        var volumes = OwnOrCommon(Form.Volume, Count, Volume);
        var shapes = OwnOrCommon(Form.Shape, Count, Shape);
        var orientations = OwnOrCommon(Form.Orientation, Count, Turn);
        return [.. volumes.Select((volume, k) => new PrincipalAxes(volume, shapes[k], orientations[k]))];
    }

    /// <summary>The same covariances with their axes in falling order of variance, or of its geometric mean.</summary>
    public Ellipsoids LongestAxisFirst()
    {
        if (Form.IsDiagonal)
            return this;

        if (Form.Orientation == Sharing.Variable)
            return Reordered(k => FallingOrder(Variances[k]));

        // Equal volumes on a floor can tie two unlike axes. Their directions settle that, whatever the labels.
        int[] byDirection =
        [
            .. Enumerable.Range(0, Dimension).OrderByDescending(j => Math.Abs(Axes[0][j * Dimension])),
        ];
        double MeanAlong(int j) => Formulas.GeometricMean(Array.ConvertAll(Variances, own => own[j]));
        var byLength = FallingOrder(Array.ConvertAll(byDirection, MeanAlong));
        return Reordered(_ => Array.ConvertAll(byLength, place => byDirection[place]));
    }

    /// <summary>The same covariances with their common axes in the order of the nearest among some others.</summary>
    public Ellipsoids InOrderOf(RealMatrix referenceAxes)
    {
        var cosines = referenceAxes * RealMatrix.Of(Dimension, Dimension, Axes[0]).Transpose();
        var order = new List<int>();
        for (var i = 0; i < Dimension; i++)
            order.Add(Enumerable.Range(0, Dimension).Except(order).MaxBy(j => Math.Abs(cosines[i, j])));

        return Reordered(_ => [.. order]);
    }

    private static PrincipalAxes[]? KnownParts(CovarianceForm form, ValueList<NormalParameters> components)
    {
        PrincipalAxes[] parts = [.. components.Select(own => own.Axes).OfType<PrincipalAxes>()];

        bool Obeys(PrincipalAxes part) =>
            (form.Volume == Sharing.Variable || part.Volume == parts[0].Volume)
            && (form.Shape == Sharing.Variable || part.Shape == parts[0].Shape)
            && (form.Orientation == Sharing.Variable || part.Orientation.Angles == parts[0].Orientation.Angles)
            && (part.Shape.Count == 0 || form.IsDiagonal == (part.Orientation.Angles.Count == 0));
        return parts.Length == components.Count && parts.All(Obeys) ? parts : null;
    }

    private static bool Agree(PrincipalAxes parts, Covariance covariance)
    {
        var deviations = covariance.StandardDeviations;
        var sizes = RealMatrix.Outer(deviations, deviations).AsSpan().ToArray();
        var errors = (parts.ToMatrix() - covariance.Matrix).AsSpan().ToArray();
        return errors.Index().All(error => Math.Abs(error.Item) <= StructureTolerance * sizes[error.Index]);
    }

    private static double[] Eigenvectors(RealMatrix matrix)
    {
        var axes = Copy(RealMatrix.Identity(matrix.RowCount));
        Jacobi.Diagonalize(Copy(matrix), axes, matrix.RowCount);
        return axes;
    }

    private static double[] Copy(RealMatrix matrix) => matrix.AsSpan().ToArray();

    /// <summary>A value for each component: its own, or the first one's.</summary>
    private static T[] OwnOrCommon<T>(Sharing sharing, int count, Func<int, T> valueOf) =>
        sharing == Sharing.Variable
            ? [.. Enumerable.Range(0, count).Select(valueOf)]
            : [.. Enumerable.Repeat(valueOf(0), count)];

    /// <summary>The number of axes that come before a last group of tied ones, such as those on a floor.</summary>
    private int DistinctAxes(int k)
    {
        var sharing = Form.Orientation == Sharing.Variable ? [Variances[k]] : Variances;
        var count = Dimension - 1;
        while (count > 0 && sharing.All(own => AreTied(own[count - 1], own[count])))
            count--;
        return count;
    }

    private Ellipsoids Reordered(Func<int, int[]> orderOf)
    {
        var d = Dimension;
        var orders = OwnOrCommon(Form.Orientation, Count, orderOf);
        if (orders.All(order => order.Index().All(place => place.Item == place.Index)))
            return this;

        double[] AxesOf(int k) => Copy(RealMatrix.Generate(d, d, (i, j) => Axes[k][orders[k][i] * d + j]));

        var variances = Variances.Select((own, k) => Array.ConvertAll(orders[k], j => own[j]));
        return new(Form, [.. variances], OwnOrCommon(Form.Orientation, Count, AxesOf));
    }
}
