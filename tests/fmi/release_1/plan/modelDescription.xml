<?xml version='1.0' encoding='UTF-8'?>
<fmiModelDescription fmiVersion="2.0" modelName="plan" description="Steps through phases. Each signal that a phase sets is an output, zero until then and kept until set again." generationTool="cosim 0.1.0" variableNamingConvention="structured" guid="1c45f2af-6c45-2a2d-149b-799924744162" numberOfEventIndicators="0">
  <CoSimulation modelIdentifier="plan" canGetAndSetFMUstate="true" canSerializeFMUstate="true" canNotUseMemoryManagementFunctions="true" needsExecutionTool="true" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="1">
      <BaseUnit/>
    </Unit>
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
    <ScalarVariable name="phase" valueReference="0" description="Number of the present phase, from 0" causality="output" variability="continuous" initial="calculated">
      <Real unit="1"/>
    </ScalarVariable>
    <ScalarVariable name="waited" valueReference="1" description="How long the present phase's condition has held" causality="output" variability="continuous" initial="exact">
      <Real unit="s" start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="countdown" valueReference="2" description="Until the next switch, or -1 while the condition does not hold" causality="output" variability="continuous" initial="calculated">
      <Real unit="s"/>
    </ScalarVariable>
    <ScalarVariable name="level" valueReference="3" description="Set by the phases" causality="output" variability="continuous" initial="calculated">
      <Real/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2" valueReference="4" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2O" valueReference="5" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CH4" valueReference="6" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO" valueReference="7" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO2" valueReference="8" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.C2H5OH" valueReference="9" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.O2" valueReference="10" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.N2" valueReference="11" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.energy" valueReference="12" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="J" displayUnit="kJ"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_in" valueReference="13" description="Heat and work that go in, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_out" valueReference="14" description="Heat and work that go out, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="1" dependencies=""/>
      <Unknown index="2" dependencies=""/>
      <Unknown index="3" dependencies=""/>
      <Unknown index="4" dependencies=""/>
    </Outputs>
    <InitialUnknowns>
      <Unknown index="1" dependencies="2"/>
      <Unknown index="3" dependencies="2"/>
      <Unknown index="4" dependencies="2"/>
    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
