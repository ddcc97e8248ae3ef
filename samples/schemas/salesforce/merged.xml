<PermissionSet xmlns="http://soap.sforce.com/2006/04/metadata">
    <fieldPermissions>
        <editable>false</editable>
        <field>Ticket__c.Fare__c</field>
        <readable>true</readable>
    </fieldPermissions>
    <fieldPermissions>
        <editable>true</editable>
        <field>Ticket__c.Pier__c</field>
        <readable>true</readable>
    </fieldPermissions>
    <fieldPermissions>
<<<<<<< ours
        <editable>true</editable>
=======
        <editable>false</editable>
>>>>>>> theirs
        <field>Ticket__c.Seat__c</field>
        <readable>true</readable>
    </fieldPermissions>
    <label>Crew</label>
</PermissionSet>
