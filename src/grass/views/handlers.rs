//! Makes a menu safe for every GRASS 8, since all of them read the same cache.
//!
//! Each entry names a method of the GUI's main window. The GUI evaluates `self.` and that name as
//! Python while it starts, and shows no window if the method is missing.

use std::collections::HashSet;

/// The handlers in the menus of all of GRASS 8.2, 8.4 and 8.5.
const COMMON: &str = "OnMenuCmd RunMenuCmd OnAboutGRASS OnAddMaps OnAddRaster OnAddRasterRGB \
    OnAddVector OnAddWS OnAnimationTool OnChangeCWD OnChangeLocation OnChangeMapset OnCloseWindow \
    OnCloseWindowOrExit OnCreateMapset OnDisplayClose OnDisplayCloseAll OnEditImageryGroups \
    OnGCPManager OnGModeler OnHistogram OnIClass OnImportDxfFile OnImportGdalLayers \
    OnImportOgrLayers OnInstallExtension OnLinkGdalLayers OnLinkOgrLayers OnLocationWizard \
    OnManageExtension OnMapCalculator OnMapSwipe OnMapsets OnNewDisplay OnNewVector OnPreferences \
    OnPsMap OnRLiSetup OnRasterRules OnRenderAllMapDisplays OnRunModel OnRunScript \
    OnShowRegionExtent OnSimpleEditor OnSystemInfo OnTimelineTool OnTplotTool OnVNet \
    OnVectorOutputFormat OnVectorRules OnWorkspaceClose OnWorkspaceNew OnWorkspaceOpen \
    OnWorkspaceSave OnWorkspaceSaveAs";

/// An entry with any other handler opens its tool's ordinary dialog. If it has no tool, it looks
/// its handler up, and does nothing in a GRASS that lacks it.
pub fn portable(menu: &str) -> String {
    let common: HashSet<&str> = COMMON.split(' ').collect();
    let mut out = String::with_capacity(menu.len());
    for item in menu.split_inclusive("</menuitem>") {
        let parts = item.split_once("<handler>").and_then(|(before, rest)| {
            let (handler, after) = rest.split_once("</handler>")?;
            Some((before, handler, after))
        });
        match parts.filter(|(_, handler, _)| !common.contains(handler)) {
            Some((before, handler, after)) => {
                let name = handler.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "");
                let handler = match item.contains("<command>") {
                    true => "OnMenuCmd".to_owned(),
                    false => {
                        format!("OnMenuCmd and getattr(self.parent, '{name}', lambda event: None)")
                    }
                };
                out.extend([before, "<handler>", &handler, "</handler>", after]);
            }
            None => out.push_str(item),
        }
    }
    out
}
