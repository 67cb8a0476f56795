namespace EmFunctional.Models;

/// <summary>The steps of <see cref="Mixture{TComponent}"/>.</summary>
public static class MixtureSteps
{
    extension<TComponent>(Steps<MixtureParameters<TComponent>, MixtureStatistics> steps)
    {
        /// <summary>M1: the weights, and the share of any noise.</summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Weights => steps["M1"];

        /// <summary>M2: the components.</summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Components => steps["M2"];

        /// <summary>
        /// C: an E-step that gives each row wholly to its likeliest component. <c>C-M</c> is classification EM (Celeux
        /// and Govaert 1992).
        /// </summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Classify => steps["C"];
    }

    // The conditional steps of the structures whose components share some parts of their covariances, but not all.
    extension(Steps<MixtureParameters<NormalParameters>, MixtureStatistics> steps)
    {
        /// <summary>The means, under a floor or a structure whose parameters are volumes and shapes.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, MixtureStatistics> Means => steps["Means"];

        /// <summary>The covariances given the means, under the same.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, MixtureStatistics> Covariances => steps["Covariances"];

        /// <summary>The volumes of such a structure with no floor, given everything else.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, MixtureStatistics> Volumes => steps["Volumes"];

        /// <summary>Its shapes, given everything else.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, MixtureStatistics> Shapes => steps["Shapes"];

        /// <summary>Its orientations, given everything else. For EVE and VVE the step only raises Q.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, MixtureStatistics> Orientations => steps["Orientations"];
    }
}
