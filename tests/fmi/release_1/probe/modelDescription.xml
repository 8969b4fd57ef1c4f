<?xml version='1.0' encoding='UTF-8'?>
<fmiModelDescription fmiVersion="2.0" modelName="probe" description="Measures a signal with a dead time, a first-order lag and seeded Gaussian noise, in that order." generationTool="cosim 0.1.0" variableNamingConvention="structured" guid="34972298-9a80-a4b5-747a-3bc989b2f46e" numberOfEventIndicators="0">
  <CoSimulation modelIdentifier="probe" canGetAndSetFMUstate="true" canSerializeFMUstate="true" canNotUseMemoryManagementFunctions="true" needsExecutionTool="true" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="J">
      <BaseUnit kg="1" m="2" s="-2"/>
      <DisplayUnit name="kJ" factor="0.001"/>
    </Unit>
    <Unit name="W">
      <BaseUnit kg="1" m="2" s="-3"/>
    </Unit>
    <Unit name="mol">
      <BaseUnit mol="1"/>
    </Unit>
    <Unit name="s">
      <BaseUnit s="1"/>
    </Unit>
  </UnitDefinitions>
  <LogCategories>
    <Category name="logStatusWarning"/>
    <Category name="logStatusError"/>
  </LogCategories>
  <DefaultExperiment startTime="0.0" stopTime="20.0" stepSize="1.0"/>
  <ModelVariables>
    <ScalarVariable name="lag" valueReference="0" description="Time constant" causality="parameter" variability="fixed" initial="exact">
      <Real unit="s" min="0.0" start="4.0"/>
    </ScalarVariable>
    <ScalarVariable name="delay" valueReference="1" description="Dead time" causality="parameter" variability="fixed" initial="exact">
      <Real unit="s" min="0.0" start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="noise" valueReference="2" description="Standard deviation of the noise" causality="parameter" variability="fixed" initial="exact">
      <Real relativeQuantity="true" min="0.0" start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="noise_period" valueReference="3" description="How long each draw of the noise holds, whatever the step" causality="parameter" variability="fixed" initial="exact">
      <Real unit="s" min="1e-100" start="1.0"/>
    </ScalarVariable>
    <ScalarVariable name="input" valueReference="4" description="The true value" causality="input" variability="continuous">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="filtered" valueReference="5" description="The reading without noise; it starts at the true value" causality="output" variability="continuous" initial="exact">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="output" valueReference="6" description="The reading" causality="output" variability="continuous" initial="calculated">
      <Real/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2" valueReference="7" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2O" valueReference="8" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CH4" valueReference="9" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO" valueReference="10" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO2" valueReference="11" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.C2H5OH" valueReference="12" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.O2" valueReference="13" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.N2" valueReference="14" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.energy" valueReference="15" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="J" displayUnit="kJ"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_in" valueReference="16" description="Heat and work that go in, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_out" valueReference="17" description="Heat and work that go out, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="6" dependencies="5"/>
      <Unknown index="7" dependencies="5"/>
    </Outputs>
    <InitialUnknowns>
      <Unknown index="7" dependencies="1 2 3 4 5 6"/>
    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
